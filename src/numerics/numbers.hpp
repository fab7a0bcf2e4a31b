// Ranges, rounding and a few elementary functions.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace tumble {

struct Range {
  double min = 0;
  double max = 0;

  [[nodiscard]] bool contains(double value) const { return min <= value && value <= max; }
  [[nodiscard]] double width() const { return max - min; }
  [[nodiscard]] double middle() const { return (min + max) / 2; }

  /// Widens this range until it contains the other.
  void cover(const Range& other) { *this = {std::min(min, other.min), std::max(max, other.max)}; }

  bool operator==(const Range&) const = default;
};

/// The range that contains nothing, from which to start with `cover`.
inline constexpr Range empty_range{HUGE_VAL, -HUGE_VAL};

/// Points in up to three dimensions: an array for each axis.
using Points = std::vector<std::vector<double>>;

constexpr double square(double x) { return x * x; }

/// (1 - exp(-rate t)) / rate, also at rate = 0.
double decay_integral(double rate, double t);

/// `count` values from `first` to `last`, in equal steps or in equal ratios.
std::vector<double> spaced_values(double first, double last, std::size_t count, bool logarithmic);

/// The nearest number of 15 significant digits, so that 3 * 0.1 becomes the 0.3 that a user types.
double round_decimal(double value);

}  // namespace tumble
