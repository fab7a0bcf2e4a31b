#include "pde/radial/mode_equations.hpp"

#include <algorithm>
#include <cmath>

#include "pde/drift.hpp"

namespace tumble {
namespace {

/// Adds the rate at which shells lose through their faces, given the flux through each inner one.
void add_outflow(double scale, const Band& flux, Band& outflow) {
  flux.for_each([&](std::ptrdiff_t face, std::ptrdiff_t shell, double weight) {
    outflow.at(face, shell) -= scale * weight;
    if (face > 0 && shell - face < Band::half_bandwidth)
      outflow.at(face - 1, shell) += scale * weight;
  });
}

}  // namespace

void ModeEquations::set_instant(const Instant& instant) {
  const Controls& c = instant.controls;
  const double width = instant.half_width;

  swimming_ = c[speed] / width;
  diffusion_ = c[diffusivity] / square(width);
  relaxation_rate_ = model_->potential() != nullptr ? square(Envelope::deviations) * diffusion_
                                                    : std::abs(model_->relaxation_rate(c));
  tumbling_ = c[tumble_rate];
  wandering_ = model_->decorrelation_rate(c);
  std::vector<double> faces(shells_->cells());
  for (std::size_t face = 0; face < faces.size(); ++face)
    faces[face] = shells_->y_at(static_cast<double>(face));
  drift_.resize(faces.size());
  find_drift(*model_, instant, faces, drift_);
  for (double& velocity : drift_) velocity /= width;
  std::vector<double> damping(faces.size());
  for (std::size_t face = 0; face < faces.size(); ++face) damping[face] = damping_at(face);

  for (std::size_t parity = 0; parity < 2; ++parity) {
    const Shells::Stencils& stencils = shells_->stencils(parity);
    Band& flux = own_flux_[parity] = Band(faces.size());
    flux.add(drift_, stencils.face_value);
    flux.add(-diffusion_, stencils.face_slope);
    flux.add(damping, stencils.face_dissipation);
  }
}

/// Central fluxes leave a sawtooth to diffusion. Where that is too weak, it is damped. A mesh that
/// follows the ensemble has little drift; one at rest needs as much damping as upwinding gives.
double ModeEquations::damping_at(std::size_t face) const {
  const double per_length = shells_->per_length();
  double unrest = 10 * std::min(relaxation_rate_, std::abs(drift_.back()));
  if (model_->potential() != nullptr) {
    const std::size_t next = std::max<std::size_t>(face, 1);
    unrest =
        per_length * (10 * std::abs(drift_[next] - drift_[next - 1]) + 2 * std::abs(drift_[face]));
  }
  return std::max(
      0.0, unrest + 0.2 * std::abs(swimming_) * per_length - 7 * diffusion_ * square(per_length));
}

double ModeEquations::decay(std::size_t mode) const {
  return mode == 0 ? 0 : tumbling_ + wandering_ * modes_[mode].wandering;
}

void ModeEquations::rates(std::span<const double> state, std::span<double> rate) const {
  const std::size_t cells = shells_->cells();
  const std::size_t count = state.size() / cells;
  const bool curved = model_->dimension() > 1;
  std::vector<double> work(4 * cells + 1);
  const double* nothing = work.data();
  double* carried = &work[cells];
  double* turned = &work[2 * cells];
  double* flux = &work[3 * cells];  // the last is that through the wall
  for (std::size_t n = 0; n < count; ++n) {
    const PropulsionMode& mode = modes_[n];
    const double* own = &state[n * cells];
    const double* below = n > 0 ? own - cells : nothing;
    const double* above = n + 1 < count ? own + cells : nothing;
    for (std::size_t i = 0; i < cells; ++i) {
      carried[i] = mode.from_below * below[i] + mode.from_above * above[i];
      turned[i] = mode.turn_from_below * below[i] + mode.turn_from_above * above[i];
      flux[i] = 0;
    }
    own_flux_[n % 2].add_product(1, own, flux);
    shells_->stencils(n + 1).face_value.add_product(swimming_, carried, flux);
    if (n == 0) flux[0] = 0;  // by symmetry, and not only to rounding
    double* change = &rate[n * cells];
    const double loss = decay(n);
    for (std::size_t i = 0; i < cells; ++i)
      change[i] = (flux[i] - flux[i + 1]) * shells_->per_length() - loss * own[i];
    if (!curved || n == 0) continue;
    shells_->stencils(n + 1).over_y.add_product(swimming_, turned, change);
    shells_->stencils(n).over_y2.add_product(-diffusion_ * mode.angular_stiffness, own, change);
  }
}

BlockRow ModeEquations::stage_rows(std::size_t mode, double shift) const {
  const std::size_t cells = shells_->cells();
  const PropulsionMode& own = modes_[mode];
  const Shells::Stencils& neighbours = shells_->stencils(mode + 1);
  BlockRow rows{Band(cells), Band(cells), Band(cells)};
  const double per_length = shells_->per_length();
  add_outflow(per_length * swimming_ * own.from_below, neighbours.face_value, rows.below);
  rows.below.add(-swimming_ * own.turn_from_below, neighbours.over_y);
  add_outflow(per_length * swimming_ * own.from_above, neighbours.face_value, rows.above);
  rows.above.add(-swimming_ * own.turn_from_above, neighbours.over_y);
  add_outflow(per_length, own_flux_[mode % 2], rows.own);
  rows.own.add(diffusion_ * own.angular_stiffness, shells_->stencils(mode).over_y2);
  for (std::ptrdiff_t i = 0; i < rows.own.size(); ++i) rows.own.at(i, i) += shift + decay(mode);
  return rows;
}

BlockRow ModeEquations::steady_rows(std::size_t mode, std::size_t held) const {
  // At rest these modes are empty, but may have nothing to empty them.
  if (mode > 0) return stage_rows(mode, swimming_ == 0 ? diffusion_ : 0);
  const std::size_t cells = shells_->cells();
  BlockRow rows{Band(cells), Band(cells), Band(cells)};
  const auto pinned = static_cast<std::ptrdiff_t>(held);
  const auto add_faces = [&](double factor, const Band& flux, Band& into) {
    flux.for_each([&](std::ptrdiff_t face, std::ptrdiff_t shell, double weight) {
      if (face > 0 && shell - face < Band::half_bandwidth)
        into.at(face <= pinned ? face - 1 : face, shell) = factor * weight;
    });
  };
  add_faces(1, own_flux_[0], rows.own);
  add_faces(swimming_ * modes_[0].from_above, shells_->stencils(1).face_value, rows.above);
  rows.own.at(pinned, pinned) = diffusion_ + std::abs(swimming_);
  return rows;
}

}  // namespace tumble
