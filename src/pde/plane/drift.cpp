#include "pde/plane/drift.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "numerics/error.hpp"

namespace tumble {
namespace {

/// A cell is occupied from this share of the highest density, which is about the scheme's error.
constexpr double occupied_from = 1e-6;

/// The cap over the largest drift in occupied cells. It leaves the ensemble room to move on, at the
/// price of shorter explicit steps.
constexpr double cap_margin = 1.5;

}  // namespace

Patch widened(const Patch& patch, std::size_t margin, const PlaneMesh& mesh) {
  if (patch.size() == 0) return patch;
  const auto along = [&](std::size_t axis) {
    const auto [begin, end] = patch.along(axis);
    return Share{begin - std::min<std::uint64_t>(begin, margin),
                 std::min<std::uint64_t>(end + margin, mesh.axes[axis].cells)};
  };
  return {along(0), along(1)};
}

PlaneDrift::PlaneDrift(const PdeTeam& team, const Model& model, const PlaneMesh& mesh)
    : team_(team), model_(model), mesh_(mesh), region_(widened(patch_, margin, mesh)) {
  for (auto* arrays : {&uncapped_, &faces_, &cells_})
    arrays->fill(std::vector<double>(row_length() * (patch_.y.size() + 2 * margin)));
}

/// A face is occupied if the cells on both sides are. That leaves out the ripples in an empty tail,
/// which alternate in sign.
void PlaneDrift::follow(const PatchField& marginals) {
  const PatchField around = fetch(team_.ranks, marginals, widened(patch_, 1, mesh_));
  const auto in = [&](std::size_t i, std::size_t j) {
    return around.values[around.patch.index(i, j) * around.depth];
  };
  double highest = 0;
  patch_.for_each(
      [&](std::size_t i, std::size_t j, std::size_t) { highest = std::max(highest, in(i, j)); });
  const double least = occupied_from * team_.ranks.max(highest);
  occupied_faces_ = {};
  patch_.for_each([&](std::size_t i, std::size_t j, std::size_t) {
    if (in(i, j) < least) return;
    if (i > 0 && in(i - 1, j) >= least) occupied_faces_[0].push_back(index(i, j));
    if (j > 0 && in(i, j - 1) >= least) occupied_faces_[1].push_back(index(i, j));
  });
  measured_ = false;
}

void PlaneDrift::set_instant(const Instant& instant) {
  const auto same = [&](const Control& control) {
    return instant_->controls[control] == instant.controls[control];
  };
  if (!instant_ || instant_->middle != instant.middle || instant_->velocity != instant.velocity ||
      !std::ranges::all_of(model_.trap_controls(), same)) {
    find_faces(instant);
    measured_ = false;
  }
  if (measured_ && same(speed) && same(diffusivity)) return;
  if (!measured_) measure_faces();
  apply_caps(instant.controls);
  instant_ = instant;
}

/// Beyond the mesh, the drift is that of the last face.
void PlaneDrift::find_faces(const Instant& instant) {
  std::vector<double> energies =
      model_.energies(instant.controls, mesh_.points(region_, instant.middle));
  for (double& energy : energies) energy = std::min(energy, highest_energy);  // a NaN stays one
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double factor = -model_.mobility / mesh_.axes[axis].spacing();
    const double velocity = axis == 0 ? instant.velocity : 0;
    const std::size_t back = axis == 0 ? 1 : region_.x.size();
    const std::size_t left = region_.x.begin + 1 - axis;
    for (std::size_t row = 0; row < patch_.y.size() + 2 * margin; ++row) {
      const std::size_t j =
          std::clamp<std::size_t>(patch_.y.begin + row, region_.y.begin + axis + margin,
                                  region_.y.end - 1 + margin) -
          margin;
      const double* energy = &energies[region_.index(left, j)];
      double* const begin = &uncapped_[axis][row * row_length()];
      double* const first = begin + (left + margin - patch_.x.begin);
      const std::size_t count = region_.x.end - left;
      for (std::size_t n = 0; n < count; ++n)
        first[n] = factor * (energy[n] - *(energy + n - back)) - velocity;
      std::fill(begin, first, first[0]);
      std::fill(first + count, begin + row_length(), first[count - 1]);
    }
  }
}

void PlaneDrift::measure_faces() {
  // One reduction finds the largest drift along each axis, the same in occupied cells, and 1 plus
  // the number of a cell whose drift is not finite.
  std::array<double, 5> most{};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    for (const std::size_t face : occupied_faces_[axis])
      most[2 + axis] = std::max(most[2 + axis], std::abs(uncapped_[axis][face]));
    patch_.for_each([&](std::size_t i, std::size_t j, std::size_t) {
      const double size = std::abs(uncapped_[axis][index(i, j)]);
      most[axis] = std::max(most[axis], size);
      if (!std::isfinite(size)) most[4] = static_cast<double>(1 + j * mesh_.axes[0].cells + i);
    });
  }
  team_.ranks.max(most);
  if (most[4] > 0) {
    const auto cell = static_cast<std::size_t>(most[4]) - 1;
    throw InputError(
        fmt::format("the potential is not finite near x = {:.4g}, y = {:.4g}, within the PDE's "
                    "mesh. Make the formula finite there, or narrow grid.mesh_x and grid.mesh_y.",
                    mesh_.axes[0].centre(cell % mesh_.axes[0].cells),
                    mesh_.axes[1].centre(cell / mesh_.axes[0].cells)));
  }
  largest_ = {most[0], most[1]};
  largest_occupied_ = {most[2], most[3]};
  measured_ = true;
}

void PlaneDrift::apply_caps(const Controls& c) {
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double cap = caps_[axis] =
        std::max(cap_margin * largest_occupied_[axis], least_cap(c, mesh_.axes[axis]));
    std::ranges::transform(uncapped_[axis], faces_[axis].begin(),
                           [cap](double drift) { return std::min(std::max(drift, -cap), cap); });
    // The fluxes need it up to the stencil's reach beyond this rank's cells, along the axis.
    const std::size_t step = axis == 0 ? 1 : row_length();
    const std::size_t first = index(patch_.x.begin, patch_.y.begin) - FaceStencil::radius * step;
    const std::size_t last = index(patch_.x.end - 1, patch_.y.end - 1) + FaceStencil::radius * step;
    const double* faces = faces_[axis].data();
    double* __restrict cells = cells_[axis].data();
    for (std::size_t n = first; n <= last; ++n) {
      double sum = 0;
      for (std::size_t k = 0; k < FaceStencil::radius; ++k)
        sum += face_stencil.value[FaceStencil::radius + k] *
               (faces[n + (k + 1) * step] + faces[n - k * step]);
      cells[n] = sum;
    }
  }
}

bool PlaneDrift::capped(std::size_t i, std::size_t j) const {
  const std::size_t n = index(i, j);
  return std::max(std::abs(uncapped_[0][n]), std::abs(uncapped_[0][n + 1])) > caps_[0] ||
         std::max(std::abs(uncapped_[1][n]), std::abs(uncapped_[1][n + row_length()])) > caps_[1];
}

}  // namespace tumble
