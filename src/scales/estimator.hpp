// What every estimator of an ensemble's scales supplies. There are two: moment_bounds.hpp for the
// traps that are built in, and pilot/estimates.hpp for a user's potential. steady_scales.cpp
// chooses between them, and other layers see either through `Envelope`, which explains the members.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "scales/extent.hpp"
#include "scales/wells.hpp"

namespace tumble {

struct Estimator {
  virtual ~Estimator() = default;

  [[nodiscard]] virtual Extent at(std::size_t piece, double t) const = 0;
  [[nodiscard]] virtual std::optional<CurvatureRates> curvatures(double /*begin*/,
                                                                 double /*end*/) const {
    return std::nullopt;
  }

  /// Updates `bounds`, `widest`, `finest` and `most_detail` with the extent at one time.
  void include(const Extent& extent) {
    bounds[0].cover({extent.middle - extent.half_width, extent.middle + extent.half_width});
    widest = std::max(widest, extent.half_width);
    finest = std::min(finest, extent.smoothness);
    most_detail = std::max(most_detail, 2 * extent.half_width / extent.smoothness);
  }

  std::array<Range, 2> bounds{empty_range, empty_range};
  double widest = 0;
  double finest = HUGE_VAL;
  double most_detail = 0;
  bool always_sharp = false;
  std::optional<Box> fixed_support;
  double highest_energy = HUGE_VAL;
  double relaxation_rate = 0;
  double settling_time = 0;
  std::vector<double> passage_times;  ///< of the first pieces; those of the rest are infinite
  std::vector<Well> initial_wells;
  Wells wells;
};

/// In local relaxation times, the longest settling time that a pilot run measures. A longer wait
/// would cope with higher barriers, but would delay the start of every run that has one.
inline constexpr double longest_measured_settling = 500;

}  // namespace tumble
