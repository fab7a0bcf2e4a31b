#include "pde/mesh.hpp"

namespace tumble {

std::vector<double> PlaneMesh::propulsions(std::size_t axis) const {
  std::vector<double> values(directions);
  for (std::size_t m = 0; m < directions && directions > 1; ++m)
    values[m] = axis == 0 ? std::cos(angle(m)) : std::sin(angle(m));
  return values;
}

Points PlaneMesh::points(const Patch& patch, double moved) const {
  Points places(2, std::vector<double>(patch.size()));
  patch.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    places[0][cell] = moved + axes[0].centre(i);
    places[1][cell] = axes[1].centre(j);
  });
  return places;
}

Box fixed_region(const PdeMesh& mesh, const Model& model, const MeshChoice& choice) {
  if (const PlaneMesh* plane = std::get_if<PlaneMesh>(&mesh))
    return mesh_moves(model, choice) ? Box{} : Box{plane->axes[0].span, plane->axes[1].span};
  const Resolution* axis = std::get_if<Resolution>(&mesh);
  return axis != nullptr && axis->span ? Box{*axis->span} : Box{};
}

}  // namespace tumble
