#include "numerics/formula/functions.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numbers>

namespace tumble {
namespace {

using Term = Expressions::Term;

template <Operation Which>
Term as_it_is(Expressions& g, Term a, Term b) {
  return g.make(Which, a, b);
}

/// A function that is an operation of the graph.
template <Operation Which>
constexpr NamedFunction primitive(std::string_view name, std::size_t arguments = 1) {
  return {name, arguments, [](double a, double b) { return apply(Which, a, b, 0); },
          as_it_is<Which>};
}

/// sqrt(constant + factor * a^2)
Term root_of(Expressions& g, double constant, double factor, Term a) {
  return g.make(Operation::sqrt, g.add(g.constant(constant), g.scale(factor, g.multiply(a, a))));
}

Term half_sum_of_exponentials(Expressions& g, Term a, double sign) {
  const Term falling = g.make(Operation::exp, g.scale(-1, a));
  return g.scale(0.5, g.add(g.make(Operation::exp, a), g.scale(sign, falling)));
}

Term arc_sine(Expressions& g, Term a, Term /*b*/) {
  return g.scale(2,
                 g.make(Operation::atan, g.divide(a, g.add(g.constant(1), root_of(g, 1, -1, a)))));
}

Term inverse_sinh(Expressions& g, Term a, Term /*b*/) {
  const Term sign =
      g.make(Operation::select, g.make(Operation::less, a, 0), g.constant(-1), g.constant(1));
  return g.multiply(sign, g.make(Operation::log, g.add(g.multiply(sign, a), root_of(g, 1, 1, a))));
}

Term polar_angle(Expressions& g, Term y, Term x) {
  const Term below = g.make(Operation::less, y, 0);
  const Term turn =
      g.make(Operation::select, below, g.constant(-std::numbers::pi), g.constant(std::numbers::pi));
  const Term on_the_left = g.make(Operation::select, g.make(Operation::less, x, 0), turn, 0);
  return g.add(g.make(Operation::atan, g.divide(y, x)), on_the_left);
}

/// The remainder with the sign of the divisor, so that a wave goes on through zero.
double modulo(double value, double divisor) {
  const double cycles = std::floor(value / divisor);
  // Both ways are exact while a double holds the count of cycles, and fma is many times faster.
  const double rest =
      std::abs(cycles) < 1e15 ? std::fma(-cycles, divisor, value) : std::fmod(value, divisor);
  return rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest;
}

constexpr auto function_table = std::to_array<NamedFunction>({
    primitive<Operation::sqrt>("sqrt"),
    primitive<Operation::exp>("exp"),
    primitive<Operation::log>("ln"),
    primitive<Operation::log>("log"),
    {"log2", 1, [](double a, double) { return std::log2(a); },
     [](Expressions& g, Term a, Term) {
       return g.scale(std::numbers::log2e, g.make(Operation::log, a));
     }},
    {"log10", 1, [](double a, double) { return std::log10(a); },
     [](Expressions& g, Term a, Term) {
       return g.scale(std::numbers::log10e, g.make(Operation::log, a));
     }},
    primitive<Operation::sin>("sin"),
    primitive<Operation::cos>("cos"),
    {"tan", 1, [](double a, double) { return std::tan(a); },
     [](Expressions& g, Term a, Term) {
       const Term sine = g.make(Operation::sin, a);
       return g.divide(sine, g.make(Operation::cos, a));
     }},
    {"asin", 1, [](double a, double) { return std::asin(a); }, arc_sine},
    {"acos", 1, [](double a, double) { return std::acos(a); },
     [](Expressions& g, Term a, Term) {
       const Term angle = arc_sine(g, a, 0);
       return g.subtract(g.constant(std::numbers::pi / 2), angle);
     }},
    primitive<Operation::atan>("atan"),
    {"atan2", 2, [](double a, double b) { return std::atan2(a, b); }, polar_angle},
    {"sinh", 1, [](double a, double) { return std::sinh(a); },
     [](Expressions& g, Term a, Term) { return half_sum_of_exponentials(g, a, -1); }},
    {"cosh", 1, [](double a, double) { return std::cosh(a); },
     [](Expressions& g, Term a, Term) { return half_sum_of_exponentials(g, a, 1); }},
    primitive<Operation::tanh>("tanh"),
    {"asinh", 1, [](double a, double) { return std::asinh(a); }, inverse_sinh},
    {"acosh", 1, [](double a, double) { return std::acosh(a); },
     [](Expressions& g, Term a, Term) {
       return g.make(Operation::log, g.add(a, root_of(g, -1, 1, a)));
     }},
    {"atanh", 1, [](double a, double) { return std::atanh(a); },
     [](Expressions& g, Term a, Term) {
       const Term one = g.constant(1);
       return g.scale(0.5, g.make(Operation::log, g.divide(g.add(one, a), g.subtract(one, a))));
     }},
    primitive<Operation::abs>("abs"),
    // In a protocol, sign, min and max may turn a NaN into a number. The graph's do not.
    {"sign", 1, [](double a, double) -> double { return (a > 0) - (a < 0); },
     as_it_is<Operation::sign>},
    primitive<Operation::floor>("floor"),
    {"ceil", 1, [](double a, double) { return std::ceil(a); },
     [](Expressions& g, Term a, Term) {
       return g.scale(-1, g.make(Operation::floor, g.scale(-1, a)));
     }},
    {"rint", 1, [](double a, double) { return std::floor(a + 0.5); },
     [](Expressions& g, Term a, Term) {
       return g.make(Operation::floor, g.add(a, g.constant(0.5)));
     }},
    {"mod", 2, modulo,
     [](Expressions& g, Term a,
        Term b) { return g.subtract(a, g.multiply(b, g.make(Operation::floor, g.divide(a, b)))); }},
    {"min", 0, [](double a, double b) { return std::min(a, b); }, as_it_is<Operation::min>},
    {"max", 0, [](double a, double b) { return std::max(a, b); }, as_it_is<Operation::max>},
    primitive<Operation::add>("sum", 0),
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
