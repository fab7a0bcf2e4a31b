// The decision variables x: the free numbers of a path, each scaled to order one, and their bounds.
#pragma once

#include <span>
#include <vector>

#include "design/optimal/parametrisation.hpp"
#include "design/optimal/task.hpp"

namespace tumble {

/// Clamps each control to its range and to its limit on the slope. A control without a range takes
/// the target's value. The duration must leave time for the slopes to reach the target.
Parametrisation admissible(Parametrisation path, const ControlTask& task);

/// If the duration is free, its logarithm is the last variable.
class Variables {
 public:
  Variables(const ControlTask& task, const Parametrisation& guess);

  [[nodiscard]] std::size_t size() const { return bounds_.size(); }

  /// Multiplies a free duration by the factor, up to its bound.
  void lengthen(std::span<double> x, double factor) const;

  /// Fixes a free duration at this value from now on.
  void fix_duration(std::span<double> x, double duration);

  /// The bounds for one outer iteration. Its step counts were chosen for the duration in x, so that
  /// may at most halve, or grow by the given factor.
  [[nodiscard]] std::vector<Range> bounds_near(std::span<const double> x, bool may_shorten,
                                               double growth) const;

  [[nodiscard]] std::vector<double> of(const Parametrisation& path) const;
  [[nodiscard]] Parametrisation path(std::span<const double> x) const;

  /// Converts a gradient with respect to a path of this duration into one with respect to x.
  void pull_back(const Parametrisation& gradient, double duration, std::span<double> by_x) const;

 private:
  struct Entry {
    std::size_t node;
    Control control;
    double scale;
  };

  Parametrisation fixed_;
  bool free_duration_;

  std::vector<Entry> entries_;
  std::vector<Range> bounds_;
};

}  // namespace tumble
