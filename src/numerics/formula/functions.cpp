#include "numerics/formula/functions.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace tumble {
namespace {

/// The remainder with the sign of the divisor, so that a wave goes on through zero.
double modulo(double value, double divisor) {
  const double cycles = std::floor(value / divisor);
  // Both ways are exact while a double holds the count of cycles, and fma is many times faster.
  const double rest =
      std::abs(cycles) < 1e15 ? std::fma(-cycles, divisor, value) : std::fmod(value, divisor);
  return rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest;
}

/// The order of the terms in a formula decides which products a program fuses, and so how it
/// rounds.
constexpr auto function_table = std::to_array<NamedFunction>({
    {"sqrt", 1, [](double a, double) { return std::sqrt(a); }, Operation::sqrt},
    {"exp", 1, [](double a, double) { return std::exp(a); }, Operation::exp},
    {"ln", 1, [](double a, double) { return std::log(a); }, Operation::log},
    {"log", 1, [](double a, double) { return std::log(a); }, Operation::log},
    {"log2", 1, [](double a, double) { return std::log2(a); }, "1.4426950408889634*ln(a)"},
    {"log10", 1, [](double a, double) { return std::log10(a); }, "0.4342944819032518*ln(a)"},
    {"sin", 1, [](double a, double) { return std::sin(a); }, Operation::sin},
    {"cos", 1, [](double a, double) { return std::cos(a); }, Operation::cos},
    {"tan", 1, [](double a, double) { return std::tan(a); }, "sin(a)/cos(a)"},
    {"asin", 1, [](double a, double) { return std::asin(a); }, "2*atan(a/(1 + sqrt(1 - a*a)))"},
    {"acos", 1, [](double a, double) { return std::acos(a); }, "pi/2 - asin(a)"},
    {"atan", 1, [](double a, double) { return std::atan(a); }, Operation::atan},
    {"atan2", 2, [](double a, double b) { return std::atan2(a, b); },
     "(turn if b < 0 else 0) + atan(a/b); turn = -pi if a < 0 else pi"},
    {"sinh", 1, [](double a, double) { return std::sinh(a); }, "0.5*(-exp(-a) + exp(a))"},
    {"cosh", 1, [](double a, double) { return std::cosh(a); }, "0.5*(exp(-a) + exp(a))"},
    {"tanh", 1, [](double a, double) { return std::tanh(a); }, Operation::tanh},
    {"asinh", 1, [](double a, double) { return std::asinh(a); },
     "s*ln(sqrt(1 + a*a) + s*a); s = a < 0 ? -1 : 1"},
    {"acosh", 1, [](double a, double) { return std::acosh(a); }, "ln(a + sqrt(a*a - 1))"},
    {"atanh", 1, [](double a, double) { return std::atanh(a); }, "0.5*ln((1 + a)/(1 - a))"},
    {"abs", 1, [](double a, double) { return std::abs(a); }, Operation::abs},
    {"sign", 1, [](double a, double) -> double { return (a > 0) - (a < 0); }, Operation::sign},
    {"floor", 1, [](double a, double) { return std::floor(a); }, Operation::floor},
    {"ceil", 1, [](double a, double) { return std::ceil(a); }, "-floor(-a)"},
    {"rint", 1, [](double a, double) { return std::floor(a + 0.5); }, "floor(a + 0.5)"},
    {"mod", 2, modulo, "a - b*floor(a/b)"},
    {"min", 0, [](double a, double b) { return std::min(a, b); }, Operation::min},
    {"max", 0, [](double a, double b) { return std::max(a, b); }, Operation::max},
    {"sum", 0, [](double a, double b) { return a + b; }, Operation::add},
});

constexpr auto derived_function_table = std::to_array<DerivedFunction>({
    // At 0, the step of OpenMM and Mathematica is 1, and that of SymPy and MATLAB is 1/2.
    {"step", 1, "a >= 0"},
    {"unitstep", 1, "a >= 0"},
    {"heaviside", 1, "(1 + sign(a))/2"},
    {"heaviside", 2, "a == 0 ? b : a > 0"},
    {"heavisidetheta", 1, "heaviside(a)"},
    // Choices and conditions
    {"where", 3, "a ? b : c"},
    {"select", 3, "a ? b : c"},
    {"if", 3, "a ? b : c"},
    {"ifelse", 3, "a ? b : c"},
    {"logical_and", 2, "a && b"},
    {"logical_or", 2, "a || b"},
    {"logical_not", 1, "a == 0"},
    {"and", 3, "a && b && c"},
    {"and", 2, "a && b"},
    {"or", 3, "a || b || c"},
    {"or", 2, "a || b"},
    {"clip", 3, "min(max(a, b), c)"},
    {"roundeven", 1, "rint(a) - (rint(a) - a == 0.5)*mod(rint(a), 2)"},
    // Other names
    {"minimum", 2, "min(a, b)"},
    {"maximum", 2, "max(a, b)"},
    {"fmin", 2, "min(a, b)"},
    {"fmax", 2, "max(a, b)"},
    {"fabs", 1, "abs(a)"},
    {"absolute", 1, "abs(a)"},
    {"sgn", 1, "sign(a)"},
    {"ceiling", 1, "ceil(a)"},
    {"arcsin", 1, "asin(a)"},
    {"arccos", 1, "acos(a)"},
    {"arctan", 1, "atan(a)"},
    {"arcsinh", 1, "asinh(a)"},
    {"arccosh", 1, "acosh(a)"},
    {"arctanh", 1, "atanh(a)"},
    {"arctan2", 2, "atan2(a, b)"},
    // Powers and reciprocals
    {"pow", 2, "a^b"},
    {"power", 2, "a^b"},
    {"square", 1, "a^2"},
    {"cube", 1, "a^3"},
    {"recip", 1, "1/a"},
    {"rational", 2, "a/b"},
    {"exp2", 1, "2^a"},
    {"hypot", 2, "sqrt(a^2 + b^2)"},
    {"sec", 1, "1/cos(a)"},
    {"csc", 1, "1/sin(a)"},
    {"cot", 1, "1/tan(a)"},
    {"sech", 1, "1/cosh(a)"},
    {"csch", 1, "1/sinh(a)"},
    {"coth", 1, "1/tanh(a)"},
    // Functions for soft walls and ramps
    {"expm1", 1, "tanh(a/2)*(exp(a) + 1)"},
    {"sigmoid", 1, "(1 + tanh(a/2))/2"},
    {"expit", 1, "sigmoid(a)"},
    {"relu", 1, "max(a, 0)"},
    {"log1p", 1, "ln(1 + a)"},
});

}  // namespace

std::span<const NamedFunction> named_functions() { return function_table; }

const NamedFunction* find_function(std::string_view name) {
  const auto* found = std::ranges::find(function_table, name, &NamedFunction::name);
  return found == function_table.end() ? nullptr : found;
}

std::vector<DerivedFunction> find_derived_functions(std::string_view name) {
  std::vector<DerivedFunction> found;
  std::ranges::copy_if(derived_function_table, std::back_inserter(found),
                       [&](const DerivedFunction& function) { return function.name == name; });
  return found;
}

}  // namespace tumble
