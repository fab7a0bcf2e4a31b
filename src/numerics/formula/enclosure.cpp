// Interval arithmetic: the range of an operation, given those of its operands. It contains the true
// range, but for rounding, and may be wider. Operands for which the operation is not defined, such
// as negative numbers under a root, are ignored.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/formula/program.hpp"

namespace tumble {
namespace {

constexpr Range all_numbers{-HUGE_VAL, HUGE_VAL};

Range hull_of(std::initializer_list<double> values) {
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); }))
    return all_numbers;
  return {std::min(values), std::max(values)};
}

Range magnitudes_of(const Range& a) {
  return {a.contains(0) ? 0 : std::min(std::abs(a.min), std::abs(a.max)), std::max(-a.min, a.max)};
}

Range product_of(const Range& a, const Range& b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  return hull_of(
      {times(a.min, b.min), times(a.min, b.max), times(a.max, b.min), times(a.max, b.max)});
}

Range reciprocals_of(const Range& a) {
  if (a.min == 0 && a.max > 0) return {1 / a.max, HUGE_VAL};
  if (a.max == 0 && a.min < 0) return {-HUGE_VAL, 1 / a.min};
  return a.contains(0) ? all_numbers : Range{1 / a.max, 1 / a.min};
}

Range cosines_of(const Range& a) {
  if (!(a.width() < 2 * std::numbers::pi)) return {-1, 1};
  Range values = hull_of({std::cos(a.min), std::cos(a.max)});
  for (const double turn : {0, 1, 2}) {
    const double extreme = (std::ceil(a.min / std::numbers::pi) + turn) * std::numbers::pi;
    if (a.contains(extreme)) values.cover({std::cos(extreme), std::cos(extreme)});
  }
  return values;
}

Range powers_of(const Range& a, const Range& b) {
  const bool whole = b.width() == 0 && b.min == std::round(b.min);
  const Range base = whole ? a : Range{std::max(a.min, 0.0), std::max(a.max, 0.0)};
  Range values = hull_of({std::pow(base.min, b.min), std::pow(base.min, b.max),
                          std::pow(base.max, b.min), std::pow(base.max, b.max)});
  if (base.min < 0 && base.max >= 0) values.cover(b.min < 0 ? all_numbers : Range{0, 0});
  return values;
}

Range range_of(Operation operation, const Range& a, const Range& b, const Range& c) {
  const auto monotonic = [&](const Range& x, const Range& y) {
    return hull_of({apply(operation, x.min, y.min, 0), apply(operation, x.max, y.max, 0)});
  };
  switch (operation) {
    case Operation::divide:
      return product_of(a, reciprocals_of(b));
    case Operation::power:
      return powers_of(a, b);
    case Operation::sqrt:
    case Operation::log:
      return monotonic({std::max(a.min, 0.0), std::max(a.max, 0.0)}, b);
    case Operation::sin:
      return cosines_of({a.min - std::numbers::pi / 2, a.max - std::numbers::pi / 2});
    case Operation::cos:
      return cosines_of(a);
    case Operation::abs:
      return magnitudes_of(a);
    case Operation::less:
      return {a.max < b.min ? 1.0 : 0.0, a.min < b.max ? 1.0 : 0.0};
    case Operation::equal:
      return {a.width() == 0 && a == b ? 1.0 : 0.0, a.min <= b.max && b.min <= a.max ? 1.0 : 0.0};
    case Operation::select:
      return !a.contains(0) ? b : a.width() == 0 ? c : hull_of({b.min, b.max, c.min, c.max});
    default:
      return monotonic(a, b);
  }
}

}  // namespace

std::vector<Range> Program::enclose(std::span<const double> coefficients,
                                    std::span<const Range> box) const {
  std::vector<Range> ranges(arrays_);
  std::ranges::copy(box, ranges.begin());
  const auto range_at = [&](const Operand& operand) {
    return operand.is_array ? ranges[operand.place]
                            : Range{coefficients[operand.place], coefficients[operand.place]};
  };
  for (const auto& [operation, operands, result, factor] : instructions_) {
    const Range a = range_at(operands[0]);
    const Range b = range_at(operands[1]);
    const Range c = range_at(operands[2]);
    if (operation != Operation::multiply_add) {
      ranges[result] = range_of(operation, a, b, c);
      continue;
    }
    // A square has a narrower range than a product of two independent factors.
    const Range product = operands[0] == operands[1]
                              ? product_of(magnitudes_of(a), magnitudes_of(a))
                              : product_of(a, b);
    const double scale = factor ? coefficients[*factor] : 1;
    ranges[result] = range_of(Operation::add, product_of(product, {scale, scale}), c, {});
  }
  std::vector<Range> found;
  found.reserve(results_.size());
  for (const std::uint32_t result : results_) found.push_back(ranges[result]);
  return found;
}

}  // namespace tumble
