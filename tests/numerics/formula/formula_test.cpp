#include <fmt/format.h>

#include <numbers>
#include <random>

#include "numerics/formula/program.hpp"
#include "numerics/formula/scalar_formula.hpp"
#include "support/formulas.hpp"
#include "support/support.hpp"

namespace tumble {
namespace {

double in_a_protocol(const std::string& text, double x) {
  return ScalarFormula(text, "x", {{"tau", 2}})(x);
}

/// All names but x are 2.
double in_a_potential(const std::string& text, double x) {
  Expressions graph;
  const Expressions::Term term = parse_expression(text, graph, [&](const std::string& name) {
    return name == "x" ? graph.coordinate(0) : graph.parameter(0);
  });
  return Program(graph, {term}).evaluate(std::array{2.0}, {{x}})[0][0];
}

/// The patterns state the precedence and the meaning that released decks rely on.
KnownFormula unbracketed_formula(std::mt19937& random, int depth) {
  using enum Level;
  using Values = FormulaPattern::Values;
  static const std::array leaves{known_variable("x", 0),
                                 known_variable("x", 0),
                                 known_number("tau", 2),
                                 known_number("pi", std::numbers::pi),
                                 known_number("_e", std::numbers::e),
                                 known_number("3", 3),
                                 known_number("0", 0),
                                 known_number(".5", 0.5),
                                 known_number("2.", 2),
                                 known_number("1E-1", 0.1)};
  static const std::vector<FormulaPattern> patterns{
      {"{0}+{1}", [](Values v) { return v.a + v.b; }, sum, {sum, product}},
      {"{0} - {1}", [](Values v) { return v.a - v.b; }, sum, {sum, product}},
      {"{0}*{1}", [](Values v) { return v.a * v.b; }, product, {product, sign}},
      {"{0}/{1}", [](Values v) { return v.a / v.b; }, product, {product, sign}},
      {"{0}^{1}", [](Values v) { return std::pow(v.a, v.b); }, power, {atom, sign}},
      {"{0}^-{1}", [](Values v) { return std::pow(v.a, -v.b); }, power, {atom, power}},
      {"{0}*-{1}", [](Values v) { return v.a * -v.b; }, product, {product, power}},
      {"-{0}", [](Values v) { return -v.a; }, sign, {power}},
      {"+{0}", [](Values v) { return v.a; }, sign, {power}},
      {"{0}>={1}", [](Values v) -> double { return v.a >= v.b; }, comparison, {sum, sum}},
      {"x!={0} && x<={1} || x==1",
       [](Values v) -> double { return (v.x != v.a && v.x <= v.b) || v.x == 1; },
       disjunction,
       {sum, sum}},
      {"x==1 || x>{0} && x<{1}",
       [](Values v) -> double { return v.x == 1 || (v.x > v.a && v.x < v.b); },
       disjunction,
       {sum, sum}},
      {"x<{0} ? {1} : {0}", [](Values v) { return v.x < v.a ? v.b : v.a; }, choice, {sum, choice}},
      {"x>1 ? {0} : x>0 ? {1} : 1", [](Values v) { return v.x > 1 ? v.a : (v.x > 0 ? v.b : 1); },
       choice},
      {"sin({0})", [](Values v) { return std::sin(v.a); }},
      {"exp({0})", [](Values v) { return std::exp(v.a); }},
      {"sqrt({0})", [](Values v) { return std::sqrt(v.a); }},
      {"log({0})", [](Values v) { return std::log(v.a); }},
      {"log10({0})", [](Values v) { return std::log10(v.a); }},
      {"atan2({0},{1})", [](Values v) { return std::atan2(v.a, v.b); }},
      {"sinh({0})", [](Values v) { return std::sinh(v.a); }},
      {"sign({0})", [](Values v) -> double { return (v.a > 0) - (v.a < 0); }},
      {"rint({0})", [](Values v) { return std::floor(v.a + 0.5); }},
      {"abs({0})", [](Values v) { return std::abs(v.a); }},
      {"avg({0},{1},1)", [](Values v) { return (v.a + v.b + 1) / 3; }},
      {"min({0},{1})", [](Values v) { return std::min(v.a, v.b); }},
      {"max({0},{1},x)",
       [](Values v) {
         return std::max({v.a, v.b, v.x});
       }},
      {"sum({0},{1})", [](Values v) { return v.a + v.b; }},
  };
  if (depth == 0) return leaves[random() % leaves.size()];
  const KnownFormula first = unbracketed_formula(random, depth - 1);
  const KnownFormula second = unbracketed_formula(random, static_cast<int>(random() % depth));
  // Half of the draws are of the nine arithmetic operators, so that these often meet.
  const std::size_t choices = random() % 2 == 0 ? 9 : patterns.size();
  return patterns[random() % choices].of(first, second);
}

}  // namespace

TEST(NumericsFormula, HasTheValuesOfTheSameExpressionsInCpp) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 6000; ++trial) {
    const KnownFormula formula = unbracketed_formula(random, 4);
    ScalarFormula parsed(formula.text, "x", {{"tau", 2}});
    for (const double x : {0.0, 0.37, 1.0, 2.9}) {
      ASSERT_THAT(parsed(x), testing::NanSensitiveDoubleEq(formula.value({&x, 1}))) << formula.text;
    }
  }
}

TEST(NumericsFormula, KeepsItsDigitsAndTakesLongSequences) {
  EXPECT_EQ(in_a_protocol("floor(log10(x))", 1000), 3);
  EXPECT_DOUBLE_EQ(in_a_protocol("sinh(x)", 1e-12), 1e-12);
  EXPECT_DOUBLE_EQ(in_a_protocol("expm1(x)", 1e-18), 1e-18);
  EXPECT_EQ(in_a_protocol("mod(x, 0.1)", 1), std::fmod(1, 0.1));
  EXPECT_EQ(in_a_protocol("x + 1e-400", 1), 1);
  std::string chain;
  std::string nest;
  for (int i = 1; i <= 1500; ++i) chain += fmt::format("x<{0}?{0}:", i);
  for (int i = 1; i <= 490; ++i) nest += fmt::format("(x<{0}?{0}:", i);
  EXPECT_EQ(in_a_protocol(chain + "0", 1400.5), 1401);
  EXPECT_EQ(in_a_protocol(nest + "0" + std::string(490, ')'), 400.5), 401);
}

TEST(NumericsFormula, GivesEachFunctionOneValueInProtocolsAndPotentials) {
  for (const NamedFunction& function : named_functions()) {
    const std::string text =
        fmt::format("{}(x{})", function.name, function.arguments == 1 ? "" : ", -0.4");
    const double x = function.name == "acosh" ? 1.7 : 0.7;
    EXPECT_NEAR(in_a_potential(text, x), in_a_protocol(text, x), 1e-14) << text;
  }
}

TEST(NumericsFormula, ReadsWhatIsPastedFromElsewhere) {
  const double x = 3;
  const double pi = std::numbers::pi;
  const std::vector<std::pair<std::string, double>> cases{
      // Steps, on both sides and at 0
      {"step(x - 2) + 2*step(x - 3) + 4*step(x - 4)", 3},
      {"Heaviside(x - 2) + 2*Heaviside(x - 3) + 4*heaviside(x - 4)", 2},
      {"np.heaviside(x - 3, 0.25) + np.heaviside(x, 9)", 1.25},
      {"UnitStep[x - 3] + HeavisideTheta[-x]", 1},
      // Logic
      {"x > 1 and x < 2 or x == 3", 1},
      {"x == 3 OR x > 1 AND x < 2", 1},
      {"not x > 4", 1},
      {"(not(x > 4))*5 + (not ((x - 3)*2))", 6},
      {"not (x > 1) or not x", 0},
      {"((x > 1) & (x < 2)) + 2*((x < 1) | (x > 2))", 2},
      {"~(x > 4) + 2*!(x > 1) + 4*(x ~= 1)", 5},
      {"np.logical_and(x > 1, np.logical_not(x > 4)) + Or(x < 0, x > 9)", 1},
      {"And(x > 1, x > 2, x > 4) + 2*Or(x < 1, x < 2, x < 4)", 2},
      {"1 if x < 1 else 2 if x < 4 else 3", 2},
      {"np.where(x < 1, 5, 6) + select(x, 10, 20) + If[x > 1, 100, 200]", 116},
      // Libraries
      {"np.cosh(x) + math.exp(-x) + numpy.arctan(x)", std::cosh(x) + std::exp(-x) + std::atan(x)},
      {"sympy.Abs(-x) + sp.Max(x, 4) + std::pow(x, 2) + Rational(1, 2)", 16.5},
      {"np.pi + Math.PI + math.e + sympy.E", 2 * pi + 2 * std::numbers::e},
      {"np.clip(x, 0, 2) + np.maximum(x, 5) + np.hypot(x, 4) + np.square(x)", 21},
      {"sech(x) + cot(x) + expit(x)", 1 / std::cosh(x) + 1 / std::tan(x) + 1 / (1 + std::exp(-x))},
      {"-x**2 + 2**-1 + 2**x**2", 503.5},
      {"x.^2 .* x ./ 2.", 13.5},
      {"Exp[-x]*[x + 1]", 4 * std::exp(-x)},
      {"np.rint(x - 0.5) + 10*np.rint(x + 0.5) + 100*std::rint(1.5 - x) + np.rint(0.4*x)", -157},
      {"rint(x - 0.5) + 10*rint(1.5 - x)", -7},
      {"avg(x, 1, 2)", 2},
      // Typeset text
      {"x \u2013 1 \u2212 2e\u20131 \u2014 1", 0.8},
      {"2×x·x ÷ 4⋅2", 9},
      {"(x²\u2009−\u00A01)² + 5×10⁻¹", 64.5},
      {"2*π/τ + √(x + 1)", pi + 2},
      {"x ≥ 3 ∧ x ≤ 4 ∧ x ≠ 5", 1},
      // Definitions
      {"k*d^2; d = x - c; k = 5; c = 1;", 20},
      {"d = x - 1;\n d^3", 8},
      {"r^2; r = x + 1; unused = 7", 16},
      {"a + step(b); a = 5; b = -1", 5}};
  for (const auto& [text, value] : cases) {
    EXPECT_NEAR(in_a_protocol(text, x), value, 1e-13) << text;
    EXPECT_NEAR(in_a_potential(text, x), value, 1e-13) << text;
  }
}

TEST(NumericsFormula, LeavesTheWordsOfOtherLanguagesFreeAsNames) {
  for (const char* name : {"step", "and", "or", "not", "if", "else", "where", "np", "e", "Pi",
                           "avg", "Exp", "power", "lambda", "return"}) {
    EXPECT_EQ(in_a_potential(fmt::format("{0} - x*{0} + (x > 1 ? {0} : 0)", name), 3), -2) << name;
  }
}

TEST(NumericsFormula, NamesTheCauseOfAFaultAndNoProductUnlessOneIsMissing) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"erf(x)", "erf is no function"},
      {"scipy.special.jv(0, x)", "jv is no function"},
      {"gauss(x)", "gauss is no function"},
      {"Piecewise((0, x < 1), (x, True))", "condition ? a : b"},
      {"H(x)", "step(a)"},
      {"np.inf", "only pi and e"},
      {"math.tau", "only pi and e"},
      {"np.cos", "np.cos is a function"},
      {"sin^2(x)", "sin is a function"},
      {"self.k*x", "self.k is"},
      {"p[0]*x", "no index"},
      {"np.max([x, 0])", "no lists"},
      {"math.log(x, 2)", "ln(a)/ln(b)"},
      {"np.where(x > 0)", "takes three arguments"},
      {"x % 2", "mod(a, b)"},
      {"x mod 2", "mod(a, b)"},
      {"x // 2", "floor(a/b)"},
      {"x.^2.^3", "from the left"},
      {"x & 1", "between two comparisons"},
      {"not(x > 4)*5", "only the bracket in MATLAB"},
      {"Not((x) > 4) + x", "only the bracket in MATLAB"},
      {"~x", "before a comparison"},
      {"|x|^3", "abs(a)"},
      {"1 if x > 0", "'else'"},
      {"if x > 0 then 1 else 2", "condition ? a : b"},
      {"0 == x == 1", "cannot be chained"},
      {"lambda x: x**2", "only the expression"},
      {"@(x) x.^2", "only the expression"},
      {"U(x) = x^2", "right-hand side"},
      {"U = d^2; d = x", "right-hand side"},
      {"\\frac{x}{2}", "LaTeX"},
      {"x^{2}", "LaTeX"},
      {"x^2 # a well", "comment"},
      {"“x^2”", "typographic quote"},
      {"κ*x^2", "'κ' (U+03BA)"},
      {"τ_p*x", "Latin letters"},
      {"1.5d-3*x", "exponent with e"},
      {"1 000*x", "between its digits"},
      {"1.2.3", "second point"},
      {"(x + 1]", "')' is due"},
      {"x; 2*x", "after a ';' comes a definition"},
      {"d; d = 1; d = 2", "defined twice"},
      {"d; d = c + 1; c = d", "in terms of itself"},
      {"x; d = 1 +", "at its end"}};
  for (const auto& one : cases) {
    for (const auto evaluate : {in_a_protocol, in_a_potential}) {
      EXPECT_THAT(error_of([&] { evaluate(one.first, 1); }),
                  testing::AllOf(HasSubstr(one.second), testing::Not(HasSubstr("product"))))
          << one.first;
    }
  }
  for (const char* text : {"2x", "2 x", "2π", "(x + 1)(x - 1)", "x sin(x)", "2(x)", "pi(x)"}) {
    for (const auto evaluate : {in_a_protocol, in_a_potential})
      EXPECT_THAT(error_of([&] { evaluate(text, 1); }), HasSubstr("for a product")) << text;
  }
  EXPECT_THAT(error_of([] { in_a_potential("k(x - 1)^2", 1); }), HasSubstr("write k*(...)"));
  EXPECT_THAT(error_of([] { in_a_protocol("e^x", 1); }), HasSubstr("Write exp(a)"));
  EXPECT_THAT(error_of([] { in_a_protocol("x/2 ms", 1); }), HasSubstr("no units"));
}

}  // namespace tumble
