// The one place that turns the discretisation which model/methods.hpp names into its classes.
#include "model/methods.hpp"
#include "pde/axis/scheme.hpp"
#include "pde/discretisation.hpp"

namespace tumble {

std::unique_ptr<PdeMethod> make_pde_method(const Model& model, const PdeTeam& team) {
  switch (methods_for(model).pde.value()) {
    case Discretisation::line:
    case Discretisation::radial:
      return make_axis_method(team);
    case Discretisation::plane:
      return make_plane_method(team);
  }
  return nullptr;
}

std::unique_ptr<Scheme> make_scheme(const Model& model, const Resolution& mesh,
                                    const Communicator& ranks) {
  return methods_for(model).pde == Discretisation::line ? make_line_scheme(model, mesh, ranks)
                                                        : make_radial_scheme(model, mesh);
}

Parallelism pde_parallelism(const Model& model) {
  const std::optional<Discretisation> pde = methods_for(model).pde;
  if (pde == Discretisation::plane) return Parallelism::distributed;
  return pde == Discretisation::line ? Parallelism::optional : Parallelism::serial;
}

}  // namespace tumble
