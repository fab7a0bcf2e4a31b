#include "design/optimal/harmonic/moment_integrator.hpp"

#include <cmath>

#include "model/moments.hpp"

namespace tumble {
namespace {

double energy_at(const MomentState& point, const Controls& c) {
  return c[stiffness] * (point.variance + square(point.mean - c[center])) / 2;
}

void add_energy_slopes(double weight, const MomentState& point, const Controls& c,
                       MomentState& by_point, Controls& by_controls) {
  const double offset = point.mean - c[center];
  by_point.variance += weight * c[stiffness] / 2;
  by_point.mean += weight * c[stiffness] * offset;
  by_controls[center] -= weight * c[stiffness] * offset;
  by_controls[stiffness] += weight * (point.variance + square(offset)) / 2;
}

}  // namespace

std::span<const MomentState> MomentIntegrator::forward(std::span<const TimeStep> steps) {
  const auto& [model, initial, target] = *transition_;
  const Moments start = steady_second_moments(model, initial);
  points_ = {{initial[center], start.variance(), start.alignment}};
  decays_.clear();
  for (const auto& [length, c] : steps) {
    const auto [mean, variance, alignment] = points_.back();
    const double shrink = std::exp(-model.relaxation_rate(c) * length);
    const double both = std::exp(-(model.relaxation_rate(c) + model.turning_rate(c)) * length / 2);
    const double run = c[speed] * length;
    const double noise = 2 * static_cast<double>(model.dimension()) * c[diffusivity] * length;
    decays_.push_back({shrink, both});
    points_.push_back({c[center] + shrink * (mean - c[center]),
                       shrink * (shrink * variance + run * (2 * both * alignment + run) + noise),
                       both * (both * alignment + run)});
  }
  return points_;
}

/// What the energy loses on a step goes to the bath, and all work is done between steps.
double MomentIntegrator::cost(Objective objective, std::span<const TimeStep> steps) const {
  const auto& [model, initial, target] = *transition_;
  double sum = objective == Objective::work
                   ? energy_at(points_[steps.size()], target) - energy_at(points_[0], initial)
                   : 0;
  for (std::size_t j = 0; j < steps.size(); ++j) {
    const auto& [length, c] = steps[j];
    sum += energy_at(points_[j], c) - energy_at(points_[j + 1], c);
    if (objective != Objective::heat) continue;
    const double alignment = (points_[j].alignment + points_[j + 1].alignment) / 2;
    sum += length * c[speed] * (c[speed] / model.mobility - c[stiffness] * alignment);
  }
  return sum;
}

void MomentIntegrator::add_cost_slopes(Objective objective, std::span<const TimeStep> steps,
                                       double weight, std::span<MomentState> by_points,
                                       std::span<TimeStep> gradient) const {
  const auto& [model, initial, target] = *transition_;
  Controls fixed;
  if (objective == Objective::work)
    add_energy_slopes(weight, points_[steps.size()], target, by_points[steps.size()], fixed);
  for (std::size_t j = 0; j < steps.size(); ++j) {
    const auto& [length, c] = steps[j];
    auto& [by_length, by] = gradient[j];
    add_energy_slopes(weight, points_[j], c, by_points[j], by);
    add_energy_slopes(-weight, points_[j + 1], c, by_points[j + 1], by);
    if (objective != Objective::heat) continue;
    const double alignment = (points_[j].alignment + points_[j + 1].alignment) / 2;
    const double force = c[speed] / model.mobility - c[stiffness] * alignment;
    by_length += weight * c[speed] * force;
    by[speed] += weight * length * (force + c[speed] / model.mobility);
    by[stiffness] -= weight * length * c[speed] * alignment;
    for (const std::size_t end : {j, j + 1})
      by_points[end].alignment -= weight * length * c[speed] * c[stiffness] / 2;
  }
}

void MomentIntegrator::backward(std::span<const TimeStep> steps,
                                std::span<const MomentState> by_points,
                                std::span<TimeStep> gradient) const {
  const Model& model = transition_->model;
  MomentState by = by_points[steps.size()];
  for (std::size_t j = steps.size(); j-- > 0;) {
    const auto& [length, c] = steps[j];
    const auto [shrink, both] = decays_[j];
    const MomentState& from = points_[j];
    const double run = c[speed] * length;
    // By the integrals over the step of Gamma, mu k, v and D.
    const double by_turning = -both / 2 *
                              (2 * by.variance * shrink * run * from.alignment +
                               by.alignment * (2 * both * from.alignment + run));
    const double by_relaxation =
        by_turning - by.mean * shrink * (from.mean - c[center]) -
        by.variance * (points_[j + 1].variance + square(shrink) * from.variance);
    const double by_run =
        2 * by.variance * shrink * (both * from.alignment + run) + by.alignment * both;
    const double by_diffusion = 2 * static_cast<double>(model.dimension()) * by.variance * shrink;

    auto& [by_length, by_controls] = gradient[j];
    by_controls[stiffness] += length * model.mobility * by_relaxation;
    by_controls[center] += by.mean * (1 - shrink);
    by_controls[speed] += length * by_run;
    by_controls[diffusivity] += length * by_diffusion;
    by_controls[tumble_rate] += length * by_turning;
    model.add_decorrelation_gradient(c, length * by_turning, by_controls);
    by_length += model.relaxation_rate(c) * by_relaxation + c[speed] * by_run +
                 c[diffusivity] * by_diffusion + model.turning_rate(c) * by_turning;
    by = {by_points[j].mean + by.mean * shrink,
          by_points[j].variance + by.variance * square(shrink),
          by_points[j].alignment + both * (2 * by.variance * shrink * run + by.alignment * both)};
  }
}

}  // namespace tumble
