#include "model/model.hpp"

namespace tumble {

ControlList declared_controls(const Trap& trap, const Swimmer& swimmer) {
  const auto controls_of = [](const auto& part) { return part.controls(); };
  ControlList controls = std::visit(controls_of, trap);
  for (const Control& control : std::visit(controls_of, swimmer)) controls.push_back(control);
  return controls;
}

double Model::energy_per_stiffness(double x2, double x4) const {
  return std::visit([&](const auto& kind) { return kind.energy_per_stiffness(x2, x4); }, trap);
}

double Model::excess_curvature(double x) const {
  return std::visit([&](const auto& kind) { return kind.excess_curvature(x); }, trap);
}

}  // namespace tumble
