#include <numbers>
#include <random>

#include "support/formulas.hpp"
#include "support/traps.hpp"

namespace tumble {

namespace {

/// Finite everywhere, and with many parts that are used more than once.
KnownFormula random_formula(std::mt19937& random, std::vector<KnownFormula>& parts, int depth) {
  using enum Level;
  using Values = FormulaPattern::Values;
  static const std::array leaves{known_variable("x", 0),    known_variable("y", 1),
                                 known_variable("z", 2),    known_variable("r", 3),
                                 known_variable("a", 4),    known_variable("B_2", 5),
                                 known_number("2", 2),      known_number("0.3", 0.3),
                                 known_number("1e-1", 0.1), known_number("pi", std::numbers::pi)};
  static const std::vector<FormulaPattern> patterns{
      {"({0}+{1})", [](Values v) { return v.a + v.b; }},
      {"({0}-{1})", [](Values v) { return v.a - v.b; }, atom, {sum, product}},
      {"{0}*{1}", [](Values v) { return v.a * v.b; }, product, {product, product}},
      {"{0}*{1}+{1}", [](Values v) { return v.a * v.b + v.b; }, sum, {product, product}},
      {"({0}*{1}+{0}*{1}*{0})",
       [](Values v) { return v.a * v.b * (1 + v.a); },
       atom,
       {product, product}},
      {"{0}/(2+sin({1}))", [](Values v) { return v.a / (2 + std::sin(v.b)); }, product, {product}},
      {"(-({0})^2)", [](Values v) { return -v.a * v.a; }},
      {"({0})^3", [](Values v) { return v.a * v.a * v.a; }, power},
      {"(1+({0})^2)^-1.5", [](Values v) { return std::pow(1 + v.a * v.a, -1.5); }, power},
      {"(2+cos({0}))^tanh({1})",
       [](Values v) { return std::pow(2 + std::cos(v.a), std::tanh(v.b)); }, power},
      {"exp(sin({0}))", [](Values v) { return std::exp(std::sin(v.a)); }},
      {"sqrt(1+({0})^2)", [](Values v) { return std::sqrt(1 + v.a * v.a); }},
      {"ln(1+({0})^2)", [](Values v) { return std::log(1 + v.a * v.a); }},
      {"log2(3+sin({0}))", [](Values v) { return std::log2(3 + std::sin(v.a)); }},
      {"log10(3+sin({0}))", [](Values v) { return std::log10(3 + std::sin(v.a)); }},
      {"tan(sin({0}))", [](Values v) { return std::tan(std::sin(v.a)); }},
      {"asin(sin({0})/2)", [](Values v) { return std::asin(std::sin(v.a) / 2); }},
      {"acos(sin({0})/2)", [](Values v) { return std::acos(std::sin(v.a) / 2); }},
      {"atan({0})", [](Values v) { return std::atan(v.a); }},
      {"atan2({0},{1}+0.1234)", [](Values v) { return std::atan2(v.a, v.b + 0.1234); }},
      {"sinh(sin({0}))", [](Values v) { return std::sinh(std::sin(v.a)); }},
      {"cosh(sin({0}))", [](Values v) { return std::cosh(std::sin(v.a)); }},
      {"asinh({0})", [](Values v) { return std::asinh(v.a); }},
      {"acosh(3+sin({0}))", [](Values v) { return std::acosh(3 + std::sin(v.a)); }},
      {"atanh(sin({0})/2)", [](Values v) { return std::atanh(std::sin(v.a) / 2); }},
      {"abs({0})", [](Values v) { return std::abs(v.a); }},
      {"min({0},{1},1)",
       [](Values v) {
         return std::min({v.a, v.b, 1.0});
       }},
      {"max({0},{1})", [](Values v) { return std::max(v.a, v.b); }},
      {"sum({0},{1},1)", [](Values v) { return v.a + v.b + 1; }},
      {"({0}<0.4321 ? {1} : -({0}))", [](Values v) { return v.a < 0.4321 ? v.b : -v.a; }},
      {"({0}>=0.4321 && {1}<=1.234 || {0}==7.1)",
       [](Values v) -> double { return (v.a >= 0.4321 && v.b <= 1.234) || v.a == 7.1; }},
      {"sign({0}-0.1234)", [](Values v) -> double { return (v.a > 0.1234) - (v.a < 0.1234); }},
      {"rint({0}+0.1234)", [](Values v) { return std::floor(v.a + 0.1234 + 0.5); }},
  };
  if (depth == 0) return leaves[random() % leaves.size()];
  if (!parts.empty() && random() % 4 == 0) return parts[random() % parts.size()];
  const KnownFormula first = random_formula(random, parts, depth - 1);
  const KnownFormula second = random_formula(random, parts, static_cast<int>(random() % depth));
  return parts.emplace_back(patterns[random() % patterns.size()].of(first, second));
}

std::string fault_of(const std::string& formula) {
  return error_of([&] { in_potential(formula, {}); });
}

}  // namespace

TEST(ModelPotential, HasTheValuesSlopesAndBoundsOfTheSameExpressionsInCpp) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 400; ++trial) {
    std::vector<KnownFormula> parts;
    const KnownFormula first = random_formula(random, parts, 3);
    const KnownFormula second = random_formula(random, parts, 3);
    const std::string formula = "a*B_2*0 + " + first.text + " + " + second.text;
    SCOPED_TRACE(formula);
    const Transition transition = in_potential(formula, {{"a", 0.7}, {"B_2", -1.3}},
                                               {{"a", 0.9}, {"B_2", 0.4}}, Rotor{3, true});
    const auto energy = [&](std::size_t axis, double step, double a = 0.7, double b = -1.3) {
      std::array<double, 6> values{0.61, -0.37, 1.13, 0, a, b};
      values[axis] += step;
      values[3] = std::hypot(values[0], values[1], values[2]);
      return first.value(values) + second.value(values);
    };

    const PotentialTrap& trap = *transition.model.potential();
    const Points point{{0.61}, {-0.37}, {1.13}};
    const double size = 1 + std::abs(energy(0, 0)) + std::abs(energy(0, 0, 0.9, 0.4));
    EXPECT_NEAR(trap.energies(transition.initial, point)[0], energy(0, 0), 1e-11 * size);
    EXPECT_NEAR(trap.changes(transition.initial, transition.target, point)[0],
                energy(0, 0, 0.9, 0.4) - energy(0, 0), 1e-11 * size);
    std::vector<double> coefficients;
    trap.programs().energy.find_coefficients(transition.initial.values, coefficients);
    for (const double half : {1e-9, 0.01, 0.3, 3.0}) {
      const Box box{{0.61 - half, 0.61 + half / 3},
                    {-0.37 - half / 2, -0.37 + half},
                    {1.13 - half, 1.13 + half}};
      const Range bounds = trap.programs().energy.enclose(coefficients, box)[0];
      const auto [least, most] = std::ranges::minmax(trap.energies(
          transition.initial, Lattice{{{box[0], 3}, {box[1], 3}, {box[2], 3}}}.points()));
      EXPECT_TRUE(bounds.min <= least + 1e-11 * size && most <= bounds.max + 1e-11 * size) << half;
      if (half < 1e-6) {
        EXPECT_LT(bounds.width(), 1e-4 * size);
      }
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double slope = (energy(axis, 1e-6) - energy(axis, -1e-6)) / 2e-6;
      EXPECT_NEAR(trap.gradients(transition.initial, point)[axis][0], slope,
                  1e-6 * (size + std::abs(slope)));
    }

    // Only a changes: to 0.9 for the work, and to -0.2 for the gradient. The accumulator holds 5.
    const Control a = trap.controls()[0];
    std::vector<double> parameters;
    Controls later = transition.initial;
    for (const double value : {0.7, 0.9, -0.2}) {
      later[a] = value;
      parameters.insert(parameters.end(), later.values.begin(), later.values.end());
    }
    const auto [work, work_and_gradient] = trap.work_programs(std::array{a});
    const Points with_accumulator{point[0], point[1], point[2], {5}};
    const Points both = work_and_gradient.evaluate(parameters, with_accumulator);
    for (const double sum : {both[0][0], work.evaluate(parameters, with_accumulator)[0][0]})
      EXPECT_NEAR(sum, 5 + energy(0, 0, 0.9) - energy(0, 0), 1e-11 * (size + std::abs(sum)));
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double slope = trap.gradients(later, point)[axis][0];
      EXPECT_NEAR(both[1 + axis][0], slope, 1e-11 * (size + std::abs(slope)));
    }
  }
}

TEST(ModelPotential, ReadsOperatorsInTheUsualOrder) {
  for (const auto& [formula, value] : {std::pair{"-x^2", -9.0},
                                       {"2^x^2", 512},
                                       {"2^-x", 0.125},
                                       {"1-x-1", -3},
                                       {"6/x/2", 1},
                                       {"6/x*2", 4},
                                       {"mod(-x, 2)", 1},
                                       {"floor(x/2) + ceil(x/2)", 3},
                                       {"(-x)^3 + +r", -24},
                                       {"x != 3 ? 1 : x > 2 ? 2 : 3", 2}}) {
    EXPECT_DOUBLE_EQ(PotentialTrap(formula, 1).energies({}, {{3}})[0], value) << formula;
  }
}

TEST(ModelPotential, SaysWhatIsWrongWithAFormula) {
  for (const auto& [formula, message] :
       {std::pair<std::string, std::string>{"2x^2", "at 'x^2': an operator is missing"},
        {"x***2", "a number, a name"},
        {"x^2 +", "at its end"},
        {"(x^2", "')' is missing"},
        {"x^2)", "closes none"},
        {"gauss(x)", "gauss is no function"},
        {"exp*x", "exp is a function"},
        {"0,5*x^2", "decimals with a point"},
        {"exp(0,5*x)", "takes one argument"},
        {"U = x^2", "right-hand side"},
        {"0 < x < 1", "cannot be chained"},
        {"1e999*x^2", "not a finite number"},
        {"x^2 + y^2", "model.dimension"},
        {std::string(3000, '(') + "x", "nested too deeply"},
        {"a+b+c+d+e+f+g+h+i+j+k+l+m+n+o+p+q", "limit of 16 controls"}}) {
    EXPECT_THAT(fault_of(formula), HasSubstr(message)) << formula;
  }
}

}  // namespace tumble
