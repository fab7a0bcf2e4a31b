#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <set>

#include "app/commands.hpp"
#include "app/progress_lines.hpp"
#include "numerics/interruption.hpp"
#include "run/rounds.hpp"
#include "run/stages.hpp"
#include "support/support.hpp"

namespace tumble {
namespace {

using Lines = std::vector<std::pair<double, std::string>>;

/// The lines and their times, by a clock of the test's own.
Lines lines_until(double end, bool terminal,
                  const std::function<std::vector<StageStatus>(double)>& stages_at) {
  ProgressLines progress(terminal, 0);
  Lines lines;
  for (int i = 1; i * ProgressLines::tick < end; ++i) {
    const double now = i * ProgressLines::tick;
    if (const auto line = progress.at(now, stages_at(now))) lines.emplace_back(now, *line);
  }
  return lines;
}

/// Every estimate that is shown for a stage of 100 s, over the true time left. The last second is
/// left out.
std::vector<double> estimates_over_truth(WorkLeft work_left, double report_every,
                                         const std::function<double(double)>& fraction_at) {
  TimeLeft time_left;
  std::vector<double> ratios;
  for (int i = 1; i < 495; ++i) {
    const double now = 0.2 * i;
    const double reported = report_every * std::floor(now / report_every);
    time_left.observe({"work", 0, fraction_at(reported), reported, work_left});
    if (const auto left = time_left.at(now)) ratios.push_back(*left / (100 - now));
  }
  return ratios;
}

std::set<std::string> stages_seen;

bool note_stages() {
  std::string names;
  for (const StageStatus& stage : stages_under_way()) names += "/" + stage.name;
  stages_seen.insert(names);
  return false;
}

/// The stages that are under way in the long loops of a run.
std::set<std::string> stages_of_run(const std::string& text) {
  const std::filesystem::path result = testing::TempDir() + fmt::format("stages{}.h5", getpid());
  stages_seen.clear();
  interrupt_when(note_stages);
  const FileReader read = [&](const std::filesystem::path&, std::size_t) { return text; };
  Deck deck = read_deck({.deck = "deck.yaml"}, Needs::protocols, read, {});
  EXPECT_TRUE(run_deck(deck, result, {.overwrite = true}, {}));
  interrupt_when(nullptr);
  std::filesystem::remove(result);
  return stages_seen;
}

}  // namespace

using testing::AllOf, testing::Contains, testing::DoubleNear, testing::Each, testing::Ge,
    testing::IsEmpty, testing::Le, testing::Not, testing::Pair, testing::SizeIs;

TEST(AppProgress, ShowsEveryStageWithinTwoSecondsHoweverLateItBegins) {
  const Lines lines = lines_until(10'010, false, [](double now) -> std::vector<StageStatus> {
    if (now < 5000.1) return {{"planning", 0}};
    if (now < 5002.1) return {{"planning", 0}, {"pilot run", 5000.1}};
    if (now < 10'000.1) return {{"planning", 0}};
    return {{"validating", 10'000.1}};
  });
  EXPECT_THAT(lines[0], Pair(Le(2), "planning: 0:00:01 elapsed"));
  EXPECT_THAT(lines, Contains(Pair(Le(5002.1), HasSubstr("elapsed; pilot run: 0:00:0"))));
  EXPECT_THAT(lines, Contains(Pair(Le(10'002.1), HasSubstr("validating: "))));
}

TEST(AppProgress, IsNotSilentInWorkWithNoNameOrInManyBriefStages) {
  EXPECT_THAT(lines_until(2, false, [](double) { return std::vector<StageStatus>(); }),
              Contains(Pair(Le(2), "working: 0:00:01 elapsed")));
  const auto brief = [](double now) { return std::vector<StageStatus>{{"one", std::floor(now)}}; };
  EXPECT_THAT(lines_until(21, false, brief), SizeIs(10));
}

TEST(AppProgress, KeepsALogShortAndATerminalFresh) {
  const auto sweep = [](double now) {  // each case takes 5 s
    return std::vector<StageStatus>{{"cases", 0}, {"PDE", 5 * std::floor(now / 5)}};
  };
  EXPECT_THAT(lines_until(1.5, false, sweep), IsEmpty());
  EXPECT_THAT(lines_until(1.5, true, sweep), SizeIs(7));
  EXPECT_THAT(lines_until(86'400, false, sweep), SizeIs(AllOf(Ge(288), Le(330))));
}

TEST(AppProgress, GivesTheTimeLeftOnceThePaceIsKnown) {
  const Lines lines = lines_until(5, false, [](double now) {
    return std::vector<StageStatus>{{"work", 0, now / 100, now, WorkLeft::uniform, "some news"}};
  });
  EXPECT_EQ(lines.at(0).second, "work:   1%, 0:00:01 elapsed; some news");
  EXPECT_EQ(lines.at(1).second, "work:   3%, 0:01:37 remaining; some news");
}

TEST(AppProgress, GivesNoPercentageInWorkThatOutlastsItsPlan) {
  const ProgressStage stage("search");
  ProgressLines lines(true, progress_clock());
  const auto line_at = [&](double fraction) {
    stage.report(fraction, WorkLeft::unknown, "news");
    return lines.at(progress_clock(), stages_under_way()).value_or("");
  };
  EXPECT_THAT(line_at(0.5), HasSubstr("search:  50%, "));
  for (const double fraction : {1.0, 0.75})
    EXPECT_THAT(line_at(fraction), AllOf(Not(HasSubstr("%")), HasSubstr("elapsed; news")));
}

TEST(AppTimeLeft, IsExactAtASteadyPaceHoweverRareTheReports) {
  for (const double every : {0.2, 1.7, 11.0}) {
    EXPECT_THAT(estimates_over_truth(WorkLeft::uniform, every, [](double t) { return t / 100; }),
                AllOf(SizeIs(Ge(200)), Each(DoubleNear(1, 1e-9))));
  }
}

TEST(AppTimeLeft, IsNotMisledByASlowStartOrAStartAnew) {
  // A thousandth in the first 2 s would suggest a stage 20 times as long.
  const auto slow_start = [](double t) { return t < 2 ? t / 2000 : 1 - 0.999 * (100 - t) / 98; };
  const auto anew = [](double t) { return t < 2 ? t / 4 : (t - 2) / 98; };
  for (const auto& fraction : {+slow_start, +anew}) {
    EXPECT_THAT(estimates_over_truth(WorkLeft::uniform, 0.2, fraction),
                AllOf(SizeIs(Ge(400)), Each(DoubleNear(1, 0.15))));
  }
}

TEST(AppTimeLeft, IsWithheldWhileThePaceChangesOrCannotBeKnown) {
  const auto faster = [](double t) { return square(t / 100); };
  const auto slower = [](double t) { return std::sqrt(t / 100); };
  EXPECT_THAT(estimates_over_truth(WorkLeft::uniform, 0.2, faster), IsEmpty());
  EXPECT_THAT(estimates_over_truth(WorkLeft::uniform, 0.2, slower), IsEmpty());
  EXPECT_THAT(estimates_over_truth(WorkLeft::unknown, 0.2, [](double t) { return t / 100; }),
              IsEmpty());
  // The first half of a sweep's cases are the costly ones.
  const auto halves = [](double t) { return t < 95 ? t / 190 : 1 - (100 - t) / 10; };
  EXPECT_THAT(estimates_over_truth(WorkLeft::similar, 0.2, halves), IsEmpty());
}

TEST(AppTimeLeft, IsWithdrawnWhenTheWorkStalls) {
  TimeLeft time_left;
  for (const double t : {0, 1, 2, 3, 4, 5, 6, 7, 8})
    time_left.observe({"work", 0, t / 100, t, WorkLeft::uniform});
  EXPECT_THAT(time_left.at(9), testing::Optional(DoubleNear(91, 1e-9)));
  EXPECT_EQ(time_left.at(11), std::nullopt);
}

TEST(AppTimeLeft, IsNotKnownForAPdeWhoseProtocolEndsLongBeforeItsRun) {
  const auto& change = reference::speed_changes[0];
  const Protocol protocol = design(change.transition, "polynomial", change.duration);
  EXPECT_EQ(adaptive_steps_left(protocol, 17 * change.duration, 0.01), WorkLeft::unknown);
  EXPECT_EQ(adaptive_steps_left(protocol, 17 * change.duration, 0.1), WorkLeft::uniform);
  EXPECT_EQ(adaptive_steps_left(protocol, 1.1 * change.duration, 0.01), WorkLeft::uniform);
  EXPECT_EQ(adaptive_steps_left(protocol, 1.1 * change.duration, 1e-6), WorkLeft::unknown);
}

TEST(AppStages, NameEveryLongLoopOfARun) {
  const std::string rest = R"(
initial: {stiffness: 1, speed: 1, diffusivity: 1, tumble_rate: 1}
target: {stiffness: 2}
protocols: {p: {type: quench, response_time: 0.1}}
time: {end: 1, every: 0.5}
particles: {count: 100}
)";
  EXPECT_THAT(stages_of_run(rest),
              AllOf(Not(Contains("")), Contains("/designing p"), Contains("/planning"),
                    Contains("/validating p/exact density")));
  EXPECT_THAT(stages_of_run("model: {trap: {potential: stiffness*x^2/2}}" + rest),
              AllOf(Not(Contains("")), Contains("/planning/pilot run"),
                    Contains("/PDE/refining a steady state")));
}

}  // namespace tumble
