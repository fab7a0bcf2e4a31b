#include "deck/deck.hpp"

#include "deck/text.hpp"
#include "support/support.hpp"

namespace tumble {
namespace {

const std::string initial_line =
    "initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}\n";
const std::string clean_deck = initial_line +
                               "target: {speed: 0.5}\n"
                               "protocols:\n"
                               "  smooth: {type: polynomial, duration: 10}\n"
                               "particles: {count: 1000000}\n";

Deck parse_deck(const std::string& bytes, const std::vector<std::string>& overrides = {}) {
  Deck deck = load_deck("d.yaml", overrides, Needs::protocols,
                        [&](const auto&, std::size_t) { return bytes; });
  deck.problems.raise();
  return deck;
}

std::string refusal(const std::string& bytes, const std::vector<std::string>& overrides = {}) {
  return error_of([&] { parse_deck(bytes, overrides); });
}

std::string edited(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string as_utf16(const std::string& ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

const PolynomialSettings& first_polynomial(const Deck& deck) {
  return std::get<PolynomialSettings>(deck.protocols.at(0).settings);
}

}  // namespace

TEST(Deck, ReadsValuesAndDefaults) {
  const Deck deck = parse_deck(clean_deck);
  EXPECT_EQ(deck.transition.target, (Controls{0.5, 0.5, 1, 0.2}));
  EXPECT_EQ(first_polynomial(deck).duration, 10);
  EXPECT_EQ(deck.output_file, "d.h5");
  EXPECT_EQ(parse_deck(deck.settings.yaml()).settings.yaml(), deck.settings.yaml());
}

TEST(Deck, OtherSpellingsMeanTheSame) {
  const std::string expected = parse_deck(clean_deck).settings.yaml();
  for (const std::string& variant : {
           "\xEF\xBB\xBF" + clean_deck,
           as_utf16(clean_deck, false),
           as_utf16(edited(clean_deck, "\n", "\r\n"), true),
           as_utf16(clean_deck, false).substr(2),
           edited(clean_deck, "\n", "\r\n"),
           "# Schr\u00F6dinger's caf\u00E9\n" + clean_deck,
           "# caf\xE9 in Latin-1\n" + clean_deck,
           "---\n" + clean_deck + "...\n",
           "```yaml\n" + clean_deck + "```",
           "\n~~~ {.yaml}\n---\n" + clean_deck + "~~~\n\n",
           clean_deck + "```\n",
           "  ```\n  " + edited(clean_deck, "\n", "\n  ") + "```\n",
           "x-note: |\n  ```\n  a fence within a text\n  ```\n" + clean_deck,
           edited(clean_deck, "0.2", "2e\u20131"),
           edited(clean_deck, "1000000", "1e6"),
           edited(clean_deck, "1000000", "1_000_000"),
           edited(clean_deck, "1000000", "\"1.0E+06\""),
           edited(clean_deck, "duration: 10", "duration: '0010'"),
           edited(clean_deck, "duration: 10", "duration: 0010"),
           edited(edited(clean_deck, "type: polynomial", "TYPE: Polynomial"), "target", "Target"),
           edited(clean_deck, "{type: polynomial, duration: 10}",
                  "{<<: [{duration: 10}, {duration: 3}], type: polynomial}"),
           edited(edited(clean_deck, "initial:", "initial: &start"), "target: {",
                  "target: {<<: *start, "),
       }) {
    EXPECT_EQ(parse_deck(variant).settings.yaml(), expected) << variant;
  }
}

TEST(Deck, FaultsAreRefusedWithTheirLineAndCause) {
  const auto with = [](const std::string& from, const std::string& to) {
    return edited(clean_deck, from, to);
  };
  const std::vector<std::array<std::string, 3>> cases{
      {with("duration", "duraton"), "d.yaml:4: protocols.smooth.duraton",
       "Did you mean 'duration'?"},
      {with("polynomial", "polinomial"), "d.yaml:4:", "Did you mean 'polynomial'?"},
      {clean_deck + "target: {speed: 1}\n", "d.yaml:6: target", "repeated; it is also on line 2"},
      {with("speed: 0.5", "speed: 0.5, Speed: 1"), "d.yaml:2:", "repeated"},
      {with("  smooth", "\tsmooth"), "d.yaml:4:", "indented with a tab"},
      {with("{speed: 0.5}", "{speed: 0,5}"), "d.yaml:2: target.speed", "decimal comma"},
      {with("{speed: 0.5}", "\n  speed: 0,5"), "d.yaml:3: target.speed", "decimal comma"},
      {with("1000000", "1,000,000"), "d.yaml:5:", "thousands separator"},
      {with("duration: 10", "duration: 10, stiffness_range: [0,5, 2]"),
       "d.yaml:4:", "decimal comma"},
      {with("speed: 0.5", "speed: .nan"), "d.yaml:2:", "not finite"},
      {with("speed: 0.5", "speed: -.INF"), "d.yaml:2:", "not finite"},
      {with("speed: 0.5", "speed: 1e999"), "d.yaml:2:", "not a finite number"},
      {with("0.2", "-0.2"), "d.yaml:1: initial.tumble_rate", "negative"},
      {with("1000000", "1000.5"), "d.yaml:5: particles.count", "not a whole number"},
      {with("1000000", "1e15"), "d.yaml:5:", "outside the limits"},
      {with("1000000", "10, store: 11"), "d.yaml:5: particles.store", "more than the 10 particles"},
      {with(", tumble_rate: 0.2", ""), "d.yaml:1: initial.tumble_rate", "missing"},
      {with("speed: 0.5", "speed: 0, diffusivity: 0"), "d.yaml:2:", "no density"},
      {"```yaml\n" + with("duration", "duraton") + "```\n", "d.yaml:5:", "'duration'?"},
      {"Try this:\n```yaml\n" + clean_deck + "```\n", "d.yaml:2:", "Markdown fence"},
      {"```\n" + clean_deck + "```\ntime: {end: 1}\n", "d.yaml:7:", "Markdown fence"},
      {with("speed: 0.5", "speed: \u201C0.5\u201D"), "d.yaml:2:", "typographic quotes"},
      {with("polynomial", "formula, speed: max(1, t)"), "d.yaml:4:", "formula in quotes"},
      {initial_line + "protocols:\n  p:\n    speed: t < 1 ? 2 : 3\n",
       "d.yaml:4:", "straight quotes"},
      {"# nothing\n", "d.yaml:1:", "empty"},
      {clean_deck + "---\n" + clean_deck, "d.yaml:7:", "second YAML document"},
      {with("smooth", "a/b"), "d.yaml:4:", "path in the HDF5 file"},
      {with("smooth", "."), "d.yaml:4:", "path in the HDF5 file"},
      {with("0.5}", "0.5"), "d.yaml:", "not valid YAML"},
      {initial_line + "protocols:\n  a: {type: minimal_time, stiffness_range: b}\n  b: {type: "
                      "minimal_time, stiffness_range: a}\n",
       "d.yaml:3:", "circle (a -> b -> a)"},
      {clean_deck + "sweep: {target.sped: [1, 2]}\n", "d.yaml:6:", "Did you mean 'target.speed'?"},
      {clean_deck + "sweep: {target.speed: {from: 0, to: 1, count: 3, spacing: log}}\n",
       "d.yaml:6:", "zero"},
  };
  for (const auto& [text, place, cause] : cases) {
    EXPECT_THAT(refusal(text), testing::AllOf(HasSubstr(place), HasSubstr(cause))) << text;
  }
  EXPECT_THAT(refusal(initial_line + "target:\n\tspeed: 1\n  center: 1\n"),
              testing::EndsWith("Use spaces."));
  EXPECT_THAT(error_of([] { read_bytes(".", 100); }), HasSubstr("this is a folder"));
}

TEST(Deck, AllFaultsComeInOneReport) {
  const std::string report = refusal(
      edited(edited(edited(clean_deck, "0.2", "-1"), "speed: 0.5", "sped: 1"), "1000000", "0.5"));
  EXPECT_THAT(report,
              testing::MatchesRegex("d.yaml:1: [^\n]*\nd.yaml:2: [^\n]*\nd.yaml:5: [^\n]*"));
}

TEST(Deck, HasLimitsOnNestingAndAliases) {
  EXPECT_THAT(refusal("a: " + std::string(100'000, '[')), HasSubstr("nests deeper"));
  EXPECT_THAT(refusal("a: " + std::string(40, '[') + std::string(40, ']')),
              HasSubstr("nests deeper"));
  EXPECT_THAT(refusal("a: &a [*a]"), HasSubstr("refers to itself"));
  std::string laughs = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
  for (int i = 1; i < 20; ++i) {
    laughs += edited(edited("aN: &aN [*aM, *aM, *aM, *aM, *aM]\n", "N", std::to_string(i)), "M",
                     std::to_string(i - 1));
  }
  EXPECT_THAT(refusal(laughs), HasSubstr("aliases expanded"));
}

TEST(Deck, LargeCountsAreExact) {
  const Deck deck =
      parse_deck(clean_deck, {"particles.count=4294967297", "particles.seed=18446744073709551615"});
  EXPECT_EQ(deck.particles.count, (1ULL << 32) + 1);
  EXPECT_EQ(deck.particles.seed, UINT64_MAX);
  EXPECT_EQ(parse_count("9.007199254740993e15"), (1ULL << 53) + 1);
  EXPECT_EQ(parse_count("18446744073709551616"), std::nullopt);
  EXPECT_EQ(parse_count("1.0000000000000000001"), std::nullopt);
}

TEST(Deck, SetChangesAndAddsValues) {
  const Deck deck = parse_deck(
      edited(clean_deck, "smooth", "tau1.5"),
      {"protocols.tau1.5.duration=2", "protocols.tau1.5.stiffness_range=[0, 1]",
       "protocols.tau1.5.stiffness_range.max=7", "Model.trap.quartic=0.1", "solvers=[pde]"});
  EXPECT_EQ(first_polynomial(deck).duration, 2);
  EXPECT_EQ(first_polynomial(deck).stiffness_range.value().max, 7);
  EXPECT_EQ(std::get<QuarticTrap>(deck.transition.model.trap).quartic, 0.1);
  EXPECT_FALSE(deck.run_particles);
  EXPECT_EQ(parse_deck(clean_deck, {"target.speed=null"}).transition.target[speed], 5);
  EXPECT_THAT(refusal(clean_deck, {"grid.cells=null"}), HasSubstr("no such key to remove"));
  EXPECT_THAT(refusal(clean_deck, {"particles.cuont=3"}),
              HasSubstr("--set particles.cuont: unknown key"));
  EXPECT_THAT(refusal(clean_deck, {"protocols.smoth.duration=5"}), HasSubstr("no such protocol"));
  EXPECT_THAT(refusal(clean_deck, {"particles.count"}), HasSubstr("key.path=value"));
}

TEST(Deck, ASweepSpansTheProductOfItsAxes) {
  const Deck deck =
      parse_deck(clean_deck +
                 "sweep:\n  target: {diffusivity: [1, 2]}\n"
                 "  protocols.*.duration: {from: 1, to: 100, count: 3, spacing: log}\n");
  ASSERT_EQ(deck.sweep.value().cases(), 6U);
  const Deck fifth = sweep_case(deck, 4, {});
  EXPECT_EQ(fifth.transition.target[diffusivity], 2);
  EXPECT_EQ(first_polynomial(fifth).duration, 10);
}

}  // namespace tumble
