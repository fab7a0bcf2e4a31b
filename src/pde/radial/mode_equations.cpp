#include "pde/radial/mode_equations.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/numbers.hpp"
#include "pde/drift.hpp"
#include "pde/radial/radial_operator.hpp"
#include "pde/resolution.hpp"

namespace tumble {

void ModeEquations::set_instant(const Instant& instant) {
  const Controls& c = instant.controls;
  const double width = instant.half_width;

  swimming_ = c[speed] / width;
  diffusion_ = c[diffusivity] / square(width);
  relaxation_rate_ = mesh_follows_ensemble(*model_) ? std::abs(model_->relaxation_rate(c))
                                                    : square(Envelope::deviations) * diffusion_;
  tumble_rate_ = c[tumble_rate];
  decorrelation_rate_ = model_->decorrelation_rate(c);
  std::vector<double> faces(shells_->cells());
  for (std::size_t face = 0; face < faces.size(); ++face)
    faces[face] = shells_->y_at(static_cast<double>(face));
  drift_.resize(faces.size());
  find_drift(*model_, instant, faces, drift_);
  for (double& velocity : drift_) velocity /= width;
  const std::vector<double> damping = dissipation();
  for (std::size_t parity = 0; parity < 2; ++parity)
    own_flux_[parity] = mode_flux(shells_->stencils(parity), {drift_, diffusion_, damping});
}

/// A mesh at rest needs as much dissipation as upwinding would give. A mesh that follows the
/// ensemble sees little drift, so there the drift's gradient alone sets the rate.
std::vector<double> ModeEquations::dissipation() const {
  constexpr ArtificialDissipation weights{.drift_change_weight = 10, .drift_weight = 2};
  const double per_length = shells_->per_length();
  const bool moving = mesh_follows_ensemble(*model_);
  const double for_gradient =
      weights.drift_change_weight * std::min(relaxation_rate_, std::abs(drift_.back()));
  const double for_swimming = ArtificialDissipation::for_swimming(swimming_) * per_length;
  const double given = ArtificialDissipation::from_diffusion(diffusion_) * square(per_length);
  std::vector<double> damping(drift_.size());
  for (std::size_t face = 0; face < damping.size(); ++face) {
    const double for_drift = moving ? for_gradient : per_length * weights.for_drift(drift_, face);
    damping[face] = std::max(0.0, for_drift + for_swimming - given);
  }
  return damping;
}

void ModeEquations::rates(std::span<const double> state, std::span<double> rate) const {
  const std::size_t cells = shells_->cells();
  const std::size_t count = state.size() / cells;
  const bool curved = model_->dimension() > 1;
  std::vector<double> work(4 * cells + 1);
  const double* zeros = work.data();
  double* carried = &work[cells];
  double* turned = &work[2 * cells];
  double* flux = &work[3 * cells];  // the last is that through the wall
  for (std::size_t n = 0; n < count; ++n) {
    const PropulsionMode& mode = modes_[n];
    const double* own = &state[n * cells];
    const double* below = n > 0 ? own - cells : zeros;
    const double* above = n + 1 < count ? own + cells : zeros;
    for (std::size_t i = 0; i < cells; ++i) {
      carried[i] = mode.swimming(below[i], above[i]);
      turned[i] = mode.turning(below[i], above[i]);
      flux[i] = 0;
    }
    own_flux_[n % 2].add_product(1, own, flux);
    shells_->stencils(n + 1).face_value.add_product(swimming_, carried, flux);
    if (n == 0) flux[0] = 0;  // by symmetry, and not only to rounding
    double* change = &rate[n * cells];
    const double loss = mode.decay(tumble_rate_, decorrelation_rate_);
    for (std::size_t i = 0; i < cells; ++i)
      change[i] = (flux[i] - flux[i + 1]) * shells_->per_length() - loss * own[i];
    if (!curved || n == 0) continue;
    shells_->stencils(n + 1).over_y.add_product(swimming_, turned, change);
    shells_->stencils(n).over_y2.add_product(-diffusion_ * mode.angular_eigenvalue, own, change);
  }
}

BlockRow ModeEquations::stage_rows(std::size_t mode, double shift) const {
  const PropulsionMode& own = modes_[mode];
  const Shells::Stencils& neighbours = shells_->stencils(mode + 1);
  const double per_length = shells_->per_length();
  const auto coupling = [&](double by_flux, double by_turning) {
    Band block = net_outflow(per_length * swimming_ * by_flux, neighbours.face_value);
    block.add(-swimming_ * by_turning, neighbours.over_y);
    return block;
  };
  BlockRow rows{coupling(own.swimming.from_below, own.turning.from_below),
                net_outflow(per_length, own_flux_[mode % 2]),
                coupling(own.swimming.from_above, own.turning.from_above)};
  rows.own.add(diffusion_ * own.angular_eigenvalue, shells_->stencils(mode).over_y2);
  const double diagonal = shift + own.decay(tumble_rate_, decorrelation_rate_);
  for (std::ptrdiff_t i = 0; i < rows.own.size(); ++i) rows.own.at(i, i) += diagonal;
  return rows;
}

BlockRow ModeEquations::steady_rows(std::size_t mode, std::size_t held) const {
  // Without swimming the higher modes are empty, but may not decay. A shift keeps them regular.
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
  add_faces(swimming_ * modes_[0].swimming.from_above, shells_->stencils(1).face_value, rows.above);
  rows.own.at(pinned, pinned) = diffusion_ + std::abs(swimming_);
  return rows;
}

}  // namespace tumble
