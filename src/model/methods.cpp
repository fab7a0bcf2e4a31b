#include "model/methods.hpp"

namespace tumble {
namespace {

Methods with_pde(Discretisation discretisation) { return {.pde = discretisation}; }
Methods without_pde(std::string_view reason) { return {.why_no_pde = reason}; }

Methods pde_for(const RunAndTumble& /*swimmer*/, Geometry /*geometry*/) {
  return with_pde(Discretisation::line);
}

Methods pde_for(const Rotor& swimmer, Geometry geometry) {
  if (geometry == Geometry::radial) return with_pde(Discretisation::radial);
  if (swimmer.dimension == 2) return with_pde(Discretisation::plane);
  return without_pde(
      "in three dimensions it needs a round trap, with no center, and no x, y or z in a potential");
}

Methods pde_for(const OrnsteinUhlenbeck& /*swimmer*/, Geometry geometry) {
  if (geometry == Geometry::line) return with_pde(Discretisation::radial);
  return without_pde("there is none for an aoup in more than one dimension");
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
  const auto has_closed_forms = [&](const Unbounded&, const SteadyStart&) {
    return model.linear_force();
  };
  methods.exact = std::visit(has_closed_forms, model.domain, model.start);
  return methods;
}

}  // namespace tumble
