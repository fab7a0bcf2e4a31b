// Times at which to look at a function that does not say where its features are.
#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <numbers>

#include "model/controls.hpp"

namespace tumble {

using ControlFunction = std::function<Controls(double t)>;

/// One time in each of `count` equal intervals from 0 to `end`.
struct Scan {
  double end = 0;
  std::uint64_t count = 0;
  /// Whether the times are scattered within their intervals by the golden-ratio sequence, so that
  /// no period can hide between them. If not, each is its interval's start, as users' round times
  /// are.
  bool scattered = false;

  [[nodiscard]] double time(std::uint64_t index) const {
    const auto i = static_cast<double>(index);
    const double turns = scattered ? (i + 1) * std::numbers::phi : 0;
    return end * (i + (turns - std::floor(turns))) / static_cast<double>(count);
  }

  /// The index of the interval that holds t.
  [[nodiscard]] std::uint64_t interval_at(double t) const {
    return count == 0 ? 0 : static_cast<std::uint64_t>(t / end * static_cast<double>(count));
  }
};

}  // namespace tumble
