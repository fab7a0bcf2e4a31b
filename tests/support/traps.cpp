#include "support/traps.hpp"

#include "numerics/quadrature.hpp"

namespace tumble {

namespace {

const Control& control_named(const Model& model, std::string_view name) {
  return model.controls.at(static_cast<std::size_t>(
      std::ranges::find(model.controls, name, &Control::name) - model.controls.begin()));
}

}  // namespace

Transition in_potential(const std::string& formula, const NamedValues& initial,
                        const NamedValues& changes, const Swimmer& swimmer, double mobility) {
  Transition transition{
      {mobility, PotentialTrap(formula, Model{1, {}, swimmer}.dimension()), swimmer}};
  transition.initial[diffusivity] = 1;
  for (const auto& [name, value] : initial)
    transition.initial[control_named(transition.model, name)] = value;
  transition.target = transition.initial;
  for (const auto& [name, value] : changes)
    transition.target[control_named(transition.model, name)] = value;
  return transition;
}

Transition with_centers(Transition transition, double first, double last) {
  transition.model.set_movable(true);
  transition.initial[center] = first;
  transition.target[center] = last;
  return transition;
}

Protocol design_by_names(const Transition& transition, double duration,
                         const std::map<std::string_view, std::string>& formulas) {
  PerControl<std::string> by_place;
  for (const auto& [name, formula] : formulas)
    by_place[control_named(transition.model, name)] = formula;
  return design_by_formula(transition, duration, by_place);
}

BoltzmannIntegrals::BoltzmannIntegrals(const std::function<double(double)>& energy,
                                       const Range& range) {
  constexpr int panels = 400;
  for (int panel = 0; panel < panels; ++panel) {
    for (const auto& [u, weight] : gauss_rule<8>()) {
      const double x = range.min + range.width() * (panel + u) / panels;
      const double share = weight * range.width() / panels * std::exp(-energy(x));
      partition += share;
      mean += share * x;
      variance += share * x * x;
    }
  }
  mean /= partition;
  variance = variance / partition - square(mean);
}

std::vector<reference::WellCase> reference::double_wells() {
  const auto protocol = [](const Swimmer& swimmer, std::string_view turning, double value) {
    const NamedValues initial{
        {"barrier", 2}, {"speed", 1.5}, {"diffusivity", 0.6}, {turning, value}};
    return design_by_names(in_potential(double_well, initial, {{"tilt", 1}}, swimmer, 0.8), 1.5,
                           {{"barrier", "2 - 1.5*sin(pi*t/1.5)"}, {"tilt", "t/1.5"}});
  };
  return {{protocol(RunAndTumble{}, "tumble_rate", 1.3), -0.22459, 0.90421, 0.01754},
          {protocol(OrnsteinUhlenbeck{1}, "persistence_time", 0.7), -0.23647, 0.88095, 0.02107}};
}

std::vector<reference::PlaneCase> reference::planes() {
  const auto state = [](const char* formula, std::string_view turning) {
    return in_potential(formula, {{"speed", 2}, {"diffusivity", 0.7}, {turning, 0.8}}, {},
                        Rotor{2, true});
  };
  const char* skew = "0.25*(x^2-1)^2 + y^2 + 0.5*x*y + 0.4*x";
  return {{state("r^2/2 + 0.075*r^4", "rotational_diffusivity"), {0, 0}, 1.69792},
          {state(skew, "rotational_diffusivity"), {-0.29055, 0.07264}, 2.22668},
          {state(skew, "tumble_rate"), {-0.30199, 0.0755}, 2.21105}};
}

}  // namespace tumble
