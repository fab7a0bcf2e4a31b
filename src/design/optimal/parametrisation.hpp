// The control parametrisation: the finite set of numbers that stands for a protocol in the
// optimiser. One set of values for them is called a control path, or just a path.
#pragma once

#include <span>
#include <vector>

#include "design/optimal/task.hpp"

namespace tumble {

/// Controls that are linear between evenly spaced nodes, and may jump at the start and the end.
/// The same type holds a gradient with respect to these numbers.
struct Parametrisation {
  double duration = 0;
  std::vector<Controls> nodes;

  [[nodiscard]] std::size_t pieces() const { return nodes.size() - 1; }

  [[nodiscard]] double time(std::size_t node) const {
    return duration * (static_cast<double>(node) / static_cast<double>(pieces()));
  }

  [[nodiscard]] Protocol protocol(const Transition& transition) const {
    Protocol result(transition);
    for (std::size_t i = 1; i < nodes.size(); ++i)
      result.append_line(time(i), nodes[i - 1], nodes[i]);
    return result;
  }
};

/// Clamps each control to its range and to its limit on the slope. A control without a range takes
/// the target's value. The duration must leave time for the slopes to reach the target.
Parametrisation admissible(Parametrisation path, const ControlTask& task);

/// The regulariser measures how much a path oscillates. For each free control, in units of
/// its scale, let U be the sum of its rises and D that of its falls. It then adds
///
///   4 U D / (U + D) + (1/2) sum_i |u_(i+1) - 2 u_i + u_(i-1)|,
///
/// that is, a penalty on turning back, and the total variation of the slope, each smoothed at 0.
///
/// It is 0 for a ramp, whatever its jumps at the ends, and about 3 for a full swing there and back.
/// If `gradient` is given, `weight` times the regulariser's gradient is added to it.
double regulariser(const Parametrisation& path, const ControlTask& task, double weight = 0,
                   Parametrisation* gradient = nullptr);

/// The decision variables x: the free numbers of a path, each scaled to order one, and their
/// bounds. If the duration is free, its logarithm is the last variable.
class Variables {
 public:
  Variables(const ControlTask& task, const Parametrisation& guess);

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
