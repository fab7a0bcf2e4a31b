#include "model/methods.hpp"

namespace tumble {
namespace {

Methods pde_for(const RunAndTumble& /*swimmer*/, Geometry /*geometry*/) {
  return {.pde = Discretisation::line};
}

Methods pde_for(const Rotor& swimmer, Geometry geometry) {
  if (geometry == Geometry::radial) return {.pde = Discretisation::radial};
  if (swimmer.dimension == 2) return {.pde = Discretisation::plane};
  return {.why_no_pde =
              "in three dimensions it needs a round trap, with no center, and no x, y or z in a "
              "potential"};
}

Methods pde_for(const OrnsteinUhlenbeck& /*swimmer*/, Geometry geometry) {
  if (geometry == Geometry::line) return {.pde = Discretisation::radial};
  return {.why_no_pde = "there is none for an aoup in more than one dimension"};
}

}  // namespace

Geometry Model::geometry() const {
  if (dimension() == 1) return Geometry::line;
  return symmetric() ? Geometry::radial : Geometry::plane;
}

Methods methods_for(const Model& model) {
  Methods methods = std::visit(
      [&](const auto& swimmer) { return pde_for(swimmer, model.geometry()); }, model.swimmer);
  // The closed forms are for a linear force in all of space, from a steady state.
  const auto is_exact = [&](const Unbounded&, const SteadyStart&) { return model.linear_force(); };
  methods.exact = std::visit(is_exact, model.domain, model.start);
  return methods;
}

}  // namespace tumble
