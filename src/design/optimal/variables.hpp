// The free numbers of a course, each scaled to be of order one, and their bounds.
#pragma once

#include <span>
#include <vector>

#include "design/optimal/parametrisation.hpp"
#include "design/optimal/task.hpp"

namespace tumble {

/// Every control without a range at the target's value, and the rest within their ranges and
/// slopes. The duration must leave time for those slopes.
Parametrisation admissible(Parametrisation path, const ControlTask& task);

/// A free duration is the last, as its logarithm.
class Variables {
 public:
  Variables(const ControlTask& task, const Parametrisation& guess);

  [[nodiscard]] std::size_t size() const { return bounds_.size(); }

  void lengthen(std::span<double> x, double factor) const;

  /// Holds a free duration at this value.
  void hold(std::span<double> x, double duration);

  /// In one round the duration may only halve, or grow by this factor, as the steps are chosen for
  /// it.
  [[nodiscard]] std::vector<Range> bounds_near(std::span<const double> x, bool may_shorten,
                                               double growth) const;

  [[nodiscard]] std::vector<double> of(const Parametrisation& path) const;
  [[nodiscard]] Parametrisation path(std::span<const double> x) const;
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
