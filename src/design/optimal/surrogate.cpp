#include "design/optimal/surrogate.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "model/active_law.hpp"

namespace tumble {
namespace {

constexpr double most_modes = 96;
constexpr std::size_t points_per_mode = 8;

/// A rule for averaging waves of up to `wavenumber` in y over the active law.
std::vector<QuadratureNode> active_rule(double beta, double wavenumber) {
  ActiveLaw law(beta, 3 / wavenumber);
  std::vector<QuadratureNode> rule;
  for (std::int64_t i = 0; i < law.panels(); ++i) {
    for (const QuadratureNode& node : law.panel(i)) {
      if (std::abs(node.weight) > 1e-14) rule.push_back(node);
    }
  }
  return rule;
}

/// The modes' period covers the target, and they reach down to its finest detail.
ModeBasis basis_for(const Transition& transition, std::optional<double> tolerance) {
  ModeBasis basis;
  basis.start = steady_shape(transition.initial, transition.model.mobility);
  if (!tolerance) return basis;
  const Shape target = steady_shape(transition.target, transition.model.mobility);
  const double tail_reach = std::sqrt(2 * std::log(3e4 / std::min(*tolerance, 1e-3)));
  const double half_width =
      std::min(1.1 * target.active_width + tail_reach * std::sqrt(target.thermal_variance),
               tail_reach * std::sqrt(target.variance()));
  basis.spacing = std::numbers::pi / half_width;
  const double resolved = square(tail_reach / (most_modes * basis.spacing));
  basis.blur = std::max(0.0, resolved - target.thermal_variance);
  basis.count = static_cast<std::size_t>(
      std::ceil(tail_reach / std::sqrt(target.thermal_variance + basis.blur) / basis.spacing));
  // On a course that comes near the target, what is left of the start lies within the period.
  const double spread = std::min(1.0, 3 / std::sqrt(2 * basis.start.beta + 1));
  const double width = std::min(half_width / spread, 2 * basis.start.active_width);
  basis.start_law =
      active_rule(basis.start.beta, basis.spacing * static_cast<double>(basis.count) * width);
  return basis;
}

/// Richardson's extrapolation, which raises the order from two to four.
constexpr double fine_weight = 4.0 / 3;
constexpr double coarse_weight = -1.0 / 3;

}  // namespace

Surrogate::Surrogate(const Transition& transition, std::optional<double> tolerance,
                     std::size_t substeps)
    : basis_(basis_for(transition, tolerance)),
      coarse_(transition, basis_, substeps),
      fine_(transition, basis_, 2 * substeps),
      target_(2 * basis_.count),
      by_modes_(2 * basis_.count) {
  const std::size_t count = basis_.count;
  const std::size_t points = points_per_mode * count;
  waves_.resize(points * 2 * count);
  const Shape target = steady_shape(transition.target, transition.model.mobility);
  const auto rule =
      active_rule(target.beta, basis_.spacing * static_cast<double>(count) * target.active_width);
  for (std::size_t n = 0; n < count; ++n) {
    const double q = basis_.spacing * static_cast<double>(n + 1);
    const double gaussian = std::exp(-q * q * (target.thermal_variance + basis_.blur) / 2);
    for (const auto& [y, weight] : rule) {
      target_[n] += gaussian * weight * std::cos(q * target.active_width * y);
      target_[count + n] += gaussian * weight * std::sin(q * target.active_width * y);
    }
    // P- mirrors P+, so P+ at each point counts twice.
    for (std::size_t i = 0; i < points; ++i) {
      const double angle =
          2 * std::numbers::pi * static_cast<double>((n + 1) * i) / static_cast<double>(points);
      waves_[n * points + i] = 2 * std::cos(angle) / static_cast<double>(points);
      waves_[(count + n) * points + i] = 2 * std::sin(angle) / static_cast<double>(points);
    }
  }
}

Outcome Surrogate::evaluate(const Course& course, double aim) {
  nodes_ = course.nodes.size();
  coarse_.forward(course);
  fine_.forward(course);
  Outcome outcome{.work = fine_weight * fine_.work() + coarse_weight * coarse_.work()};

  const std::size_t points = points_per_mode * basis_.count;
  std::vector<double> errors(points);
  for (std::size_t m = 0; m < target_.size(); ++m) {
    const double error =
        fine_weight * fine_.modes()[m] + coarse_weight * coarse_.modes()[m] - target_[m];
    for (std::size_t i = 0; i < points; ++i) errors[i] += error * waves_[m * points + i];
  }
  const double rounding = 0.2 * aim / static_cast<double>(points);
  for (double& error : errors) {
    const double size = std::sqrt(square(error) + square(rounding));
    outcome.distance += std::abs(error);
    outcome.smooth_distance += size;
    error /= size;
  }
  for (std::size_t m = 0; m < target_.size(); ++m) {
    by_modes_[m] = std::transform_reduce(errors.begin(), errors.end(), &waves_[m * points], 0.0);
  }
  return outcome;
}

Course Surrogate::gradient(double distance_weight, double work_weight) {
  Course gradient{0, std::vector<Controls>(nodes_)};
  for (const auto& [propagation, share] :
       {std::pair{&coarse_, coarse_weight}, {&fine_, fine_weight}}) {
    std::vector<double> weights = by_modes_;
    for (double& weight : weights) weight *= share * distance_weight;
    propagation->backward(weights, share * work_weight, gradient);
  }
  return gradient;
}

}  // namespace tumble
