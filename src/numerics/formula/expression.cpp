#include "numerics/formula/expression.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace tumble {
namespace {

/// Whole powers up to this one become products, by repeated squaring, which is faster than `pow`.
constexpr double greatest_expanded_power = 64;

/// The derivative of a root divides by at least this, which is small but has a finite square. Where
/// the radicand stays at zero, as in sqrt(max(0, x))^3, the derivative is then 0 and not 0/0.
constexpr double least_root = 1e-150;

}  // namespace

double apply(Operation operation, double a, double b, double c) {
  switch (operation) {
    case Operation::add:
      return a + b;
    case Operation::multiply:
      return a * b;
    case Operation::multiply_add:
      return a * b + c;
    case Operation::divide:
      return a / b;
    case Operation::power:
      return std::pow(a, b);
    case Operation::sqrt:
      return std::sqrt(a);
    case Operation::exp:
      return std::exp(a);
    case Operation::log:
      return std::log(a);
    case Operation::sin:
      return std::sin(a);
    case Operation::cos:
      return std::cos(a);
    case Operation::atan:
      return std::atan(a);
    case Operation::tanh:
      return std::tanh(a);
    case Operation::abs:
      return std::abs(a);
    case Operation::sign:
      return a > 0 ? 1 : a < 0 ? -1 : a;
    case Operation::floor:
      return std::floor(a);
    // Unlike std::min and std::max, these pass on a NaN in either operand.
    case Operation::min:
      return a < b || std::isnan(a) ? a : b;
    case Operation::max:
      return a > b || std::isnan(a) ? a : b;
    case Operation::less:
      return a < b ? 1 : 0;
    case Operation::equal:
      return a == b ? 1 : 0;
    case Operation::select:
      return a != 0 ? b : c;
    default:
      return NAN;
  }
}

std::vector<bool> terms_needed(const Expressions& graph,
                               const std::vector<Expressions::Term>& results) {
  std::vector<bool> needed(graph.size());
  for (const Expressions::Term result : results) needed[result] = true;
  for (auto term = static_cast<Expressions::Term>(graph.size()); term-- > 0;) {
    if (!needed[term]) continue;
    for (const Expressions::Term operand : graph[term].operands) needed[operand] = true;
  }
  return needed;
}

Expressions::Term Expressions::insert(Node node) {
  const auto [place, is_new] = known_.try_emplace(
      {node.operation, node.operands, std::bit_cast<std::uint64_t>(node.value + 0.0)},
      static_cast<Term>(nodes_.size()));
  if (is_new) nodes_.push_back(node);
  return place->second;
}

Expressions::Term Expressions::coordinate(std::size_t axis) {
  return insert({Operation::coordinate, {}, static_cast<double>(axis), true, false});
}

Expressions::Term Expressions::parameter(std::size_t number) {
  return insert({Operation::parameter, {}, static_cast<double>(number), false, true});
}

/// The operation with no simplification, except that it becomes a constant if its operands are.
Expressions::Term Expressions::folded(Operation operation, Term a, Term b, Term c) {
  Node node{operation, {a, b, c}};
  for (const Term operand : node.operands) {
    node.has_coordinate = node.has_coordinate || nodes_[operand].has_coordinate;
    node.has_parameter = node.has_parameter || nodes_[operand].has_parameter;
  }
  if (node.has_coordinate || node.has_parameter) return insert(node);
  return constant(apply(operation, nodes_[a].value, nodes_[b].value, nodes_[c].value));
}

bool Expressions::is(Term term, double value) const {
  return nodes_[term].operation == Operation::constant && nodes_[term].value == value;
}

bool Expressions::is_sum_of_squares(Term term) const {
  const auto [a, b, c] = nodes_[term].operands;
  if (nodes_[term].operation == Operation::multiply) return a == b;
  return nodes_[term].operation == Operation::add && is_sum_of_squares(a) && is_sum_of_squares(b);
}

Expressions::Term Expressions::make(Operation operation, Term a, Term b, Term c) {
  if (operation == Operation::add) return add(a, b);
  if (operation == Operation::multiply) return multiply(a, b);
  if (operation == Operation::divide) return divide(a, b);
  if (operation == Operation::power) return power(a, b);
  if (operation == Operation::select && b == c) return b;
  return folded(operation, a, b, c);
}

Expressions::Term Expressions::add(Term a, Term b) {
  if (is(a, 0) || is(b, 0)) return is(a, 0) ? b : a;
  if (nodes_[a].has_coordinate && nodes_[b].has_coordinate) {
    const Product first = split(a);
    const Product second = split(b);
    if (first.rest == second.rest) return multiply(add(first.factor, second.factor), first.rest);
  }
  return folded(Operation::add, std::min(a, b), std::max(a, b));
}

Expressions::Product Expressions::split(Term term) {
  const Node node = nodes_[term];
  if (!node.has_coordinate) return {term, constant(1)};
  if (node.operation == Operation::multiply && !nodes_[node.operands[0]].has_coordinate)
    return {node.operands[0], node.operands[1]};
  return {constant(1), term};
}

Expressions::Term Expressions::multiply(Term a, Term b) {
  if (is(a, 0) || is(b, 0)) return 0;
  const auto product = [&](Term first, Term second) {
    if (is(first, 1) || is(second, 1)) return is(first, 1) ? second : first;
    return folded(Operation::multiply, first, second);
  };
  const auto in_order = [&](Term first, Term second) {
    return product(std::min(first, second), std::max(first, second));
  };
  const Product first = split(a);
  const Product second = split(b);
  const Term factor = in_order(first.factor, second.factor);
  // |a|^2 and r^2 become polynomials, which are smooth at 0.
  const Node squared = nodes_[first.rest];
  if (first.rest == second.rest && squared.operation == Operation::abs)
    return multiply(factor, multiply(squared.operands[0], squared.operands[0]));
  if (first.rest == second.rest && squared.operation == Operation::sqrt &&
      is_sum_of_squares(squared.operands[0]))
    return multiply(factor, squared.operands[0]);
  return product(factor, in_order(first.rest, second.rest));
}

Expressions::Term Expressions::divide(Term a, Term b) {
  if (!nodes_[a].has_coordinate && !nodes_[b].has_coordinate)
    return folded(Operation::divide, a, b);
  const Product above = split(a);
  const Product below = split(b);
  const Term factor = folded(Operation::divide, above.factor, below.factor);
  return multiply(
      factor, is(below.rest, 1) ? above.rest : folded(Operation::divide, above.rest, below.rest));
}

Expressions::Term Expressions::whole_power(Term base, unsigned exponent) {
  if (exponent <= 1) return exponent == 0 ? constant(1) : base;
  const Term even = whole_power(multiply(base, base), exponent / 2);
  return exponent % 2 == 0 ? even : multiply(even, base);
}

Expressions::Term Expressions::power(Term base, Term exponent) {
  const double n = nodes_[exponent].value;
  if (nodes_[exponent].operation != Operation::constant || !nodes_[base].has_coordinate ||
      std::abs(n) > greatest_expanded_power || 2 * n != std::round(2 * n)) {
    return folded(Operation::power, base, exponent);
  }
  if (n < 0) return divide(constant(1), power(base, constant(-n)));
  if (n == 0.5) return folded(Operation::sqrt, base);
  if (n != std::round(n)) return folded(Operation::power, base, exponent);
  return whole_power(base, static_cast<unsigned>(n));
}

template <typename Rebuild>
Expressions::Term Expressions::transform(Term last, const Rebuild& rebuild) {
  const std::vector<bool> needed = terms_needed(*this, {last});
  std::vector<Term> images(last + 1);
  for (Term term = 0; term <= last; ++term) {
    const std::array<Term, 3> operands = nodes_[term].operands;
    if (needed[term])
      images[term] = rebuild(term, {images[operands[0]], images[operands[1]], images[operands[2]]});
  }
  return images[last];
}

Expressions::Term Expressions::derivative_of(Term term, const std::array<Term, 3>& derivatives) {
  const auto [a, b, c] = std::array(nodes_[term].operands);  // a copy, as the graph grows
  const auto [da, db, dc] = derivatives;
  const Term one = constant(1);
  switch (nodes_[term].operation) {
    case Operation::add:
      return add(da, db);
    case Operation::multiply:
      return add(multiply(da, b), multiply(a, db));
    case Operation::divide:
      return divide(subtract(da, multiply(term, db)), b);
    case Operation::power: {
      const Term by_base = multiply(multiply(b, power(a, subtract(b, one))), da);
      return add(by_base, multiply(multiply(term, make(Operation::log, a)), db));
    }
    case Operation::sqrt: {
      const Term inverse = divide(one, make(Operation::max, term, constant(least_root)));
      return multiply(scale(0.5, inverse), da);
    }
    case Operation::exp:
      return multiply(term, da);
    case Operation::log:
      return divide(da, a);
    case Operation::sin:
      return multiply(make(Operation::cos, a), da);
    case Operation::cos:
      return multiply(scale(-1, make(Operation::sin, a)), da);
    case Operation::atan:
      return divide(da, add(one, multiply(a, a)));
    case Operation::tanh:
      return multiply(subtract(one, multiply(term, term)), da);
    case Operation::abs:
      return multiply(make(Operation::sign, a), da);
    case Operation::min:
      return make(Operation::select, make(Operation::less, a, b), da, db);
    case Operation::max:
      return make(Operation::select, make(Operation::less, b, a), da, db);
    case Operation::select:
      return make(Operation::select, a, db, dc);
    default:
      return 0;
  }
}

Expressions::Term Expressions::derivative(Term term, Term variable) {
  return transform(term, [&](Term part, const std::array<Term, 3>& derivatives) -> Term {
    if (part == variable) return constant(1);
    return derivatives == std::array<Term, 3>{} ? 0 : derivative_of(part, derivatives);
  });
}

Expressions::Term Expressions::shifted(Term term, std::span<const std::size_t> parameters,
                                       std::size_t offset) {
  return transform(term, [&](Term part, const std::array<Term, 3>& operands) {
    const Node node = nodes_[part];
    if (!node.has_parameter) return part;
    if (node.operation != Operation::parameter)
      return folded(node.operation, operands[0], operands[1], operands[2]);
    const auto number = static_cast<std::size_t>(node.value);
    return std::ranges::count(parameters, number) > 0 ? parameter(number + offset) : part;
  });
}

Expressions::Term Expressions::difference(Term a, Term b) {
  if (a == b) return 0;
  const Node first = nodes_[a];
  const Node second = nodes_[b];
  const bool sums = first.operation == Operation::add && second.operation == Operation::add;
  if (!sums || !first.has_coordinate) return subtract(a, b);
  const Term left = difference(first.operands[0], second.operands[0]);
  return add(left, difference(first.operands[1], second.operands[1]));
}

}  // namespace tumble
