#include "particles/work_histogram.hpp"

#include <algorithm>

namespace tumble {
namespace {

std::int64_t bin_of(double value, int exponent) {
  return static_cast<std::int64_t>(std::floor(std::ldexp(value, -exponent)));
}

}  // namespace

int WorkHistogram::exponent() const {
  // The lower bound keeps the width of a bin, and its inverse, within the range of a double.
  const double largest = std::max({-state.lowest, state.highest, 1e-280});
  int exponent = std::ilogb(largest) - 40;  // keeps the bin numbers below 2^41
  if (state.highest > state.lowest) {
    exponent = std::max(exponent, std::ilogb((state.highest - state.lowest) / capacity));
  }
  while (bin_of(state.highest, exponent) - bin_of(state.lowest, exponent) >= capacity) ++exponent;
  return exponent;
}

void WorkHistogram::add_rebinned(const WorkHistogram& finer) {
  if (finer.state.lowest > finer.state.highest) return;
  const int shift = std::min(exponent() - finer.exponent(), 62);  // within the width of an int64_t
  const std::int64_t from = bin_of(finer.state.lowest, finer.exponent());
  const std::int64_t first = bin_of(state.lowest, exponent());
  for (std::int64_t i = 0; i < capacity; ++i) {
    if (const std::uint64_t count = finer.state.counts[i]; count > 0) {
      state.counts[((from + i) >> shift) - first] += count;
    }
  }
}

void WorkHistogram::cover(double lowest, double highest) {
  if (lowest >= state.lowest && highest <= state.highest) return;
  const WorkHistogram old = *this;
  state = {std::min(lowest, state.lowest), std::max(highest, state.highest)};
  add_rebinned(old);
}

void WorkHistogram::add(std::span<const double> values) {
  const auto [lowest, highest] = std::minmax_element(values.begin(), values.end());
  cover(*lowest, *highest);
  const double scale = std::ldexp(1.0, -exponent());
  const std::int64_t first = bin_of(state.lowest, exponent());
  for (const double value : values) {
    ++state.counts[static_cast<std::int64_t>(std::floor(value * scale)) - first];
  }
}

void WorkHistogram::merge(const WorkHistogram& other) {
  cover(other.state.lowest, other.state.highest);
  add_rebinned(other);
}

std::vector<std::uint64_t> WorkHistogram::counts() const {
  const std::int64_t bins =
      bin_of(state.highest, exponent()) - bin_of(state.lowest, exponent()) + 1;
  return {state.counts.begin(), state.counts.begin() + bins};
}

std::vector<double> WorkHistogram::edges() const {
  if (state.lowest == state.highest) return {state.lowest - 0.5, state.highest + 0.5};
  std::vector<double> edges;
  const std::int64_t last = bin_of(state.highest, exponent());
  for (std::int64_t bin = bin_of(state.lowest, exponent()); bin <= last + 1; ++bin)
    edges.push_back(std::ldexp(static_cast<double>(bin), exponent()));
  return edges;
}

}  // namespace tumble
