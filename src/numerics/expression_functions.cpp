#include "numerics/expression_functions.hpp"

#include <array>
#include <numbers>

namespace tumble {
namespace {

using Term = Expressions::Term;

template <Operation Which>
Term as_it_is(Expressions& g, Term a, Term b) {
  return g.make(Which, a, b);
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

Term area_sine(Expressions& g, Term a, Term /*b*/) {
  const Term sign =
      g.make(Operation::select, g.make(Operation::less, a, 0), g.constant(-1), g.constant(1));
  return g.multiply(sign, g.make(Operation::log, g.add(g.multiply(sign, a), root_of(g, 1, 1, a))));
}

Term angle_of(Expressions& g, Term y, Term x) {
  const Term below = g.make(Operation::less, y, 0);
  const Term turn =
      g.make(Operation::select, below, g.constant(-std::numbers::pi), g.constant(std::numbers::pi));
  const Term on_the_left = g.make(Operation::select, g.make(Operation::less, x, 0), turn, 0);
  return g.add(g.make(Operation::atan, g.divide(y, x)), on_the_left);
}

constexpr auto function_table = std::to_array<NamedFunction>({
    {"sqrt", 1, as_it_is<Operation::sqrt>},
    {"exp", 1, as_it_is<Operation::exp>},
    {"ln", 1, as_it_is<Operation::log>},
    {"log", 1, as_it_is<Operation::log>},
    {"log2", 1,
     [](Expressions& g, Term a, Term) {
       return g.scale(std::numbers::log2e, g.make(Operation::log, a));
     }},
    {"log10", 1,
     [](Expressions& g, Term a, Term) {
       return g.scale(std::numbers::log10e, g.make(Operation::log, a));
     }},
    {"sin", 1, as_it_is<Operation::sin>},
    {"cos", 1, as_it_is<Operation::cos>},
    {"tan", 1,
     [](Expressions& g, Term a, Term) {
       const Term sine = g.make(Operation::sin, a);
       return g.divide(sine, g.make(Operation::cos, a));
     }},
    {"asin", 1, arc_sine},
    {"acos", 1,
     [](Expressions& g, Term a, Term) {
       const Term angle = arc_sine(g, a, 0);
       return g.subtract(g.constant(std::numbers::pi / 2), angle);
     }},
    {"atan", 1, as_it_is<Operation::atan>},
    {"atan2", 2, angle_of},
    {"sinh", 1, [](Expressions& g, Term a, Term) { return half_sum_of_exponentials(g, a, -1); }},
    {"cosh", 1, [](Expressions& g, Term a, Term) { return half_sum_of_exponentials(g, a, 1); }},
    {"tanh", 1, as_it_is<Operation::tanh>},
    {"asinh", 1, area_sine},
    {"acosh", 1,
     [](Expressions& g, Term a, Term) {
       return g.make(Operation::log, g.add(a, root_of(g, -1, 1, a)));
     }},
    {"atanh", 1,
     [](Expressions& g, Term a, Term) {
       const Term one = g.constant(1);
       return g.scale(0.5, g.make(Operation::log, g.divide(g.add(one, a), g.subtract(one, a))));
     }},
    {"abs", 1, as_it_is<Operation::abs>},
    {"sign", 1, as_it_is<Operation::sign>},
    {"floor", 1, as_it_is<Operation::floor>},
    {"ceil", 1,
     [](Expressions& g, Term a, Term) {
       return g.scale(-1, g.make(Operation::floor, g.scale(-1, a)));
     }},
    {"rint", 1,
     [](Expressions& g, Term a, Term) {
       return g.make(Operation::floor, g.add(a, g.constant(0.5)));
     }},
    {"mod", 2,
     [](Expressions& g, Term a, Term b) {
       return g.subtract(a, g.multiply(b, g.make(Operation::floor, g.divide(a, b))));
     }},
    {"min", 0, as_it_is<Operation::min>},
    {"max", 0, as_it_is<Operation::max>},
    {"sum", 0, as_it_is<Operation::add>},
});

}  // namespace

std::span<const NamedFunction> named_functions() { return function_table; }

}  // namespace tumble
