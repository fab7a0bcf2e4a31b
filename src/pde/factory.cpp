// The one place that turns the discretisation which model/methods.hpp names into its classes.
#include "model/methods.hpp"
#include "pde/axis/method.hpp"
#include "pde/discretisation.hpp"
#include "pde/line/line_scheme.hpp"
#include "pde/plane/method.hpp"
#include "pde/radial/radial_scheme.hpp"

namespace tumble {

std::unique_ptr<PdeMethod> make_pde_method(const Model& model, const PdeTeam& team) {
  switch (methods_for(model).pde.value()) {
    case Discretisation::line:
      return make_axis_method(team, [model](const Communicator& ranks, const Resolution& mesh) {
        return std::make_unique<LineScheme>(ranks, model, mesh);
      });
    case Discretisation::radial:
      return make_axis_method(team, [model](const Communicator&, const Resolution& mesh) {
        return std::make_unique<RadialScheme>(model, mesh);
      });
    case Discretisation::plane:
      return make_plane_method(team);
  }
  return nullptr;
}

Parallelism pde_parallelism(const Model& model) {
  const std::optional<Discretisation> pde = methods_for(model).pde;
  if (pde == Discretisation::plane) return Parallelism::distributed;
  return pde == Discretisation::line ? Parallelism::optional : Parallelism::serial;
}

}  // namespace tumble
