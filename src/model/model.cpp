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

double Model::force_per_stiffness(double x, double x3) const {
  return std::visit([&](const auto& kind) { return kind.force_per_stiffness(x, x3); }, trap);
}

std::string_view Model::type() const {
  return std::visit([](const auto& kind) { return kind.type(); }, swimmer);
}

std::size_t Model::dimension() const {
  return std::visit([](const auto& kind) { return kind.dimension; }, swimmer);
}

bool Model::keeps_its_speed() const {
  return std::visit([](const auto& kind) { return kind.keeps_its_speed; }, swimmer);
}

double Model::wander_rate(const Controls& c) const {
  return std::visit([&](const auto& kind) { return kind.wander_rate(c); }, swimmer);
}

}  // namespace tumble
