#include "design/optimal/harmonic/moment_integrator.hpp"

#include <cmath>

#include "model/moments.hpp"

namespace tumble {
namespace {

double energy_at(const MomentState& state, const Controls& c) {
  return c[stiffness] * (state.variance + square(state.mean - c[center])) / 2;
}

void add_energy_gradient(double weight, const MomentState& state, const Controls& c,
                         MomentState& by_state, Controls& by_controls) {
  const double offset = state.mean - c[center];
  by_state.variance += weight * c[stiffness] / 2;
  by_state.mean += weight * c[stiffness] * offset;
  by_controls[center] -= weight * c[stiffness] * offset;
  by_controls[stiffness] += weight * (state.variance + square(offset)) / 2;
}

}  // namespace

std::span<const MomentState> MomentIntegrator::forward(std::span<const TimeStep> steps) {
  const auto& [model, initial, target] = *transition_;
  const Moments start = steady_second_moments(model, initial);
  states_ = {{initial[center], start.variance(), start.alignment}};
  decays_.clear();
  for (const auto& [length, c] : steps) {
    const auto [mean, variance, alignment] = states_.back();
    const double decay = std::exp(-model.relaxation_rate(c) * length);
    const double half_decay =
        std::exp(-(model.relaxation_rate(c) + model.turning_rate(c)) * length / 2);
    const double swim = c[speed] * length;
    const double noise = 2 * static_cast<double>(model.dimension()) * c[diffusivity] * length;
    decays_.push_back({decay, half_decay});
    states_.push_back(
        {c[center] + decay * (mean - c[center]),
         decay * (decay * variance + swim * (2 * half_decay * alignment + swim) + noise),
         half_decay * (half_decay * alignment + swim)});
  }
  return states_;
}

/// The controls are constant on a step, so all of the trap's work is done between steps. The energy
/// that is lost on a step is heat, as is the propulsion's work.
double MomentIntegrator::cost(Objective objective, std::span<const TimeStep> steps) const {
  const auto& [model, initial, target] = *transition_;
  double sum = objective == Objective::work
                   ? energy_at(states_[steps.size()], target) - energy_at(states_[0], initial)
                   : 0;
  for (std::size_t j = 0; j < steps.size(); ++j) {
    const auto& [length, c] = steps[j];
    sum += energy_at(states_[j], c) - energy_at(states_[j + 1], c);
    if (objective != Objective::heat) continue;
    const double alignment = (states_[j].alignment + states_[j + 1].alignment) / 2;
    sum += length * c[speed] * (c[speed] / model.mobility - c[stiffness] * alignment);
  }
  return sum;
}

void MomentIntegrator::add_cost_gradient(Objective objective, std::span<const TimeStep> steps,
                                         double weight, std::span<MomentState> by_states,
                                         std::span<TimeStep> gradient) const {
  const auto& [model, initial, target] = *transition_;
  Controls fixed;
  if (objective == Objective::work)
    add_energy_gradient(weight, states_[steps.size()], target, by_states[steps.size()], fixed);
  for (std::size_t j = 0; j < steps.size(); ++j) {
    const auto& [length, c] = steps[j];
    auto& [by_length, by] = gradient[j];
    add_energy_gradient(weight, states_[j], c, by_states[j], by);
    add_energy_gradient(-weight, states_[j + 1], c, by_states[j + 1], by);
    if (objective != Objective::heat) continue;
    const double alignment = (states_[j].alignment + states_[j + 1].alignment) / 2;
    const double force = c[speed] / model.mobility - c[stiffness] * alignment;
    by_length += weight * c[speed] * force;
    by[speed] += weight * length * (force + c[speed] / model.mobility);
    by[stiffness] -= weight * length * c[speed] * alignment;
    for (const std::size_t end : {j, j + 1})
      by_states[end].alignment -= weight * length * c[speed] * c[stiffness] / 2;
  }
}

void MomentIntegrator::backward(std::span<const TimeStep> steps,
                                std::span<const MomentState> by_states,
                                std::span<TimeStep> gradient) const {
  const Model& model = transition_->model;
  MomentState by = by_states[steps.size()];
  for (std::size_t j = steps.size(); j-- > 0;) {
    const auto& [length, c] = steps[j];
    const auto [decay, half_decay] = decays_[j];
    const MomentState& from = states_[j];
    const double swim = c[speed] * length;
    // By the integrals over the step of Gamma, mu k, v and D.
    const double by_turning = -half_decay / 2 *
                              (2 * by.variance * decay * swim * from.alignment +
                               by.alignment * (2 * half_decay * from.alignment + swim));
    const double by_relaxation =
        by_turning - by.mean * decay * (from.mean - c[center]) -
        by.variance * (states_[j + 1].variance + square(decay) * from.variance);
    const double by_swim =
        2 * by.variance * decay * (half_decay * from.alignment + swim) + by.alignment * half_decay;
    const double by_diffusion = 2 * static_cast<double>(model.dimension()) * by.variance * decay;

    auto& [by_length, by_controls] = gradient[j];
    by_controls[stiffness] += length * model.mobility * by_relaxation;
    by_controls[center] += by.mean * (1 - decay);
    by_controls[speed] += length * by_swim;
    by_controls[diffusivity] += length * by_diffusion;
    by_controls[tumble_rate] += length * by_turning;
    model.add_decorrelation_gradient(c, length * by_turning, by_controls);
    by_length += model.relaxation_rate(c) * by_relaxation + c[speed] * by_swim +
                 c[diffusivity] * by_diffusion + model.turning_rate(c) * by_turning;
    by = {by_states[j].mean + by.mean * decay, by_states[j].variance + by.variance * square(decay),
          by_states[j].alignment +
              half_decay * (2 * by.variance * decay * swim + by.alignment * half_decay)};
  }
}

}  // namespace tumble
