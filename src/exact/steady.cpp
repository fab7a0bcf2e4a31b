#include "exact/steady.hpp"

#include <algorithm>

#include "exact/swimmer_theory.hpp"
#include "model/moments.hpp"

namespace tumble {

std::vector<double> radial_moments(const Model& model, const Controls& state, std::size_t order) {
  return theory_of(model).radial_moments(model, state, order);
}

SteadyFamily::SteadyFamily(const Model& model, const Controls& example)
    : model_{1, HarmonicTrap{}, model.swimmer} {
  Controls turning = example;
  if (model.turning_rate(turning) == 0)
    turning[*std::ranges::find_if(model.controls, &Control::idle_at_rest)] = 1;
  for (const Control& control : model.controls) {
    if (control.turning == Turning::rate)
      turning_[control] = turning[control] / model.turning_rate(turning);
    if (control.turning == Turning::time) turning_[control] = 1;
  }
}

Controls SteadyFamily::state(double kappa, double lambda) const {
  Controls c;
  for (const Control& control : model_.controls) {
    c[control] =
        control.turning == Turning::time ? turning_[control] * kappa : turning_[control] / kappa;
  }
  c[stiffness] = c[diffusivity] = 1;
  c[speed] = lambda;
  return c;
}

std::vector<double> SteadyFamily::curvatures(double kappa, std::span<const double> lambdas) const {
  return theory_of(model_).curvatures(*this, kappa, lambdas);
}

std::optional<double> SteadyFamily::boundary(double lambda) const {
  return theory_of(model_).boundary(*this, lambda);
}

bool is_active_like(const Model& model, const Controls& state) {
  const std::optional<double> boundary = SteadyFamily(model, state).boundary(lambda(model, state));
  return boundary && kappa(model, state) > *boundary;
}

}  // namespace tumble
