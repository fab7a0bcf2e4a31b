#include "pde/plane/equations.hpp"

#include <petscdmda.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

#include "pde/stepper.hpp"

namespace tumble {
namespace {

constexpr std::size_t halo = FaceStencil::radius;

// Setting up the multigrid is costly. So it is used again while the shift stays within this
// factor, and under changing controls for about the stages of one step.
constexpr double multigrid_shift_factor = 1.6;
constexpr int multigrid_stages = 8;

/// The weights of the second derivative of the trigonometric series through equally spaced values,
/// for each lag through two full turns.
std::vector<double> second_derivative_on(std::size_t directions) {
  const auto count = static_cast<double>(directions);
  std::vector<double> weights(2 * directions);
  for (std::size_t lag = 0; lag < directions; ++lag) {
    for (std::size_t n = 1; 2 * n <= directions; ++n) {
      const double phase = 2 * std::numbers::pi * static_cast<double>(n * lag % directions) / count;
      weights[lag] -=
          (2 * n == directions ? 1 : 2) * square(static_cast<double>(n)) * std::cos(phase) / count;
    }
    weights[directions + lag] = weights[lag];
  }
  return weights;
}

}  // namespace

double fastest_rate_on(const PlaneMesh& mesh, const Controls& c,
                       const std::array<double, 2>& drift) {
  // The largest eigenvalues of the stencil's second and first derivative, and of its upwind part.
  constexpr double second = 7.08;
  constexpr double first = 1.94;
  constexpr double damping = 0.74;
  constexpr double decay_while_oscillating = 0.7;  // no mode has the most of both
  double decay = mesh.directions == 1
                     ? 0
                     : c[tumble_rate] + c[rotational_diffusivity] *
                                            square(static_cast<double>(mesh.directions) / 2);
  double oscillation = 0;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double spacing = mesh.axes[axis].spacing();
    const double excess = drift[axis] - std::abs(c[speed]) - 2 * c[diffusivity] / spacing;
    decay += (second * c[diffusivity] / spacing + damping * std::max(0.0, excess)) / spacing;
    oscillation += first * (drift[axis] + std::abs(c[speed]) / std::numbers::sqrt2) / spacing;
  }
  return std::max(decay, std::hypot(decay_while_oscillating * decay, oscillation));
}

PlaneEquations::PlaneEquations(const PdeTeam& team, const Model& model, const PlaneMesh& mesh)
    : team_(team),
      model_(model),
      mesh_(mesh),
      drift_(team, model, mesh),
      second_derivative_(second_derivative_on(mesh.directions)) {
  const auto as_int = [](std::size_t count) { return static_cast<PetscInt>(count); };
  const auto [columns, rows] = team.array;
  const auto [across, up] = mesh.cells();
  check(DMDACreate2d(team.ranks.handle(), DM_BOUNDARY_GHOSTED, DM_BOUNDARY_GHOSTED,
                     DMDA_STENCIL_STAR, as_int(across), as_int(up), as_int(columns), as_int(rows),
                     as_int(mesh.directions), as_int(halo), shares_of(across, columns).data(),
                     shares_of(up, rows).data(), layout_.receive()));
  check(DMSetUp(layout_));
  check(DMCreateLocalVector(layout_, haloed_.receive()));
  const std::size_t first = drift_.index(patch_.x.begin, patch_.y.begin);
  for (std::size_t axis = 0; axis < 2; ++axis) {
    transport_.axes[axis] = {
        .drift_at_cell = &drift_.at_cells(axis)[first],
        .drift_before_cell = &drift_.before_cells(axis)[first],
        .step = axis == 0 ? 1 : drift_.row_length(),
        .spacing = mesh.axes[axis].spacing(),
        .walls = {patch_.along(axis).begin == 0, patch_.along(axis).end == mesh.axes[axis].cells}};
  }
}

void PlaneEquations::set_instant(const Instant& instant) {
  const auto times = [](double factor, std::vector<double> values) {
    for (double& value : values) value *= factor;
    return values;
  };
  const Controls& c = instant.controls;
  instant_ = instant;
  drift_.set_instant(instant);
  transport_.speed = c[speed];
  transport_.diffusivity = c[diffusivity];
  transport_.tumble_rate = c[tumble_rate];
  transport_.rotational_diffusion = c[rotational_diffusivity] > 0
                                        ? times(c[rotational_diffusivity], second_derivative_)
                                        : std::vector<double>();
  for (std::size_t axis = 0; axis < 2; ++axis)
    transport_.axes[axis].swimming = times(c[speed], propulsions_[axis]);
}

/// Fills the halo from the neighbouring ranks, and beyond an end of the mesh by reflection.
void PlaneEquations::with_halo(Vec state, const std::function<void(const HaloedCells&)>& use) {
  check(DMGlobalToLocal(layout_, state, INSERT_VALUES, haloed_));
  const std::array cells{patch_.x.size(), patch_.y.size()};
  const std::array steps{mesh_.directions, (cells[0] + 2 * halo) * mesh_.directions};
  const Entries<double> entries(haloed_);
  double* const first = &entries.values()[halo * (steps[0] + steps[1])];
  for (std::size_t axis = 0; axis < 2; ++axis) {
    for (std::size_t end = 0; end < 2; ++end) {
      if (!transport_.axes[axis].walls[end]) continue;
      for (std::size_t n = 0; n < cells[1 - axis]; ++n) {
        double* const wall = first + n * steps[1 - axis] + end * cells[axis] * steps[axis];
        for (std::size_t k = 0; k < halo; ++k) {
          double* const before = wall - (k + 1) * steps[axis];
          double* const after = wall + k * steps[axis];
          std::copy_n(end == 0 ? after : before, mesh_.directions, end == 0 ? before : after);
        }
      }
    }
  }
  use({first, {cells[0], cells[1]}, {steps[0], steps[1]}, mesh_.directions});
}

void PlaneEquations::rates(Vec state, Vec rate) {
  with_halo(state, [&](const HaloedCells& cells) {
    find_rates(cells, transport_, Entries<double>(rate).values().data());
  });
}

double PlaneEquations::fastest_rate() const {
  return fastest_rate_on(mesh_, instant_.controls, {drift_.largest(0), drift_.largest(1)});
}

PlaneErrorIndicator PlaneEquations::error_indicator(Vec state) {
  // The sawtooth along each axis, the highest angular harmonic, and the mass at the four ends.
  std::array<double, 7> sums{};
  with_halo(state, [&](const HaloedCells& cells) {
    std::ranges::copy(sawtooth_norms(cells), sums.begin());
  });
  const std::size_t harmonic = (mesh_.directions - 1) / 2;
  std::vector<std::complex<double>> wave;
  for (std::size_t m = 0; m < mesh_.directions; ++m)
    wave.push_back(
        std::polar(harmonic > 0 ? 1.0 : 0.0, static_cast<double>(harmonic) * mesh_.angle(m)));
  const Entries<const double> entries(state);
  patch_.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    const std::span values = entries.values().subspan(cell * mesh_.directions, mesh_.directions);
    sums[2] += std::sqrt(std::norm(
        std::inner_product(values.begin(), values.end(), wave.begin(), std::complex<double>())));
    const std::array at_end{i == 0, i + 1 == mesh_.axes[0].cells, j == 0,
                            j + 1 == mesh_.axes[1].cells};
    for (std::size_t end = 0; end < 4; ++end) {
      if (at_end[end]) sums[3 + end] += std::abs(std::reduce(values.begin(), values.end()));
    }
  });
  team_.ranks.sum(sums);
  for (double& sum : sums) sum /= mesh_.unknowns();
  // A sum over the directions is exact up to twice the highest harmonic. The harmonics fall
  // geometrically, so the error is about the square of that one's size.
  return {{FaceStencil::error_per_detail * sums[0], FaceStencil::error_per_detail * sums[1]},
          square(sums[2]),
          {{{sums[3], sums[4]}, {sums[5], sums[6]}}}};
}

void PlaneEquations::choose_solvers(SNES solver, double tolerance) {
  check(SNESSetType(solver, SNESKSPONLY));
  // The stages are solved so well that the steps' error estimate does not see what is left.
  choose_solvers(get_from(solver, SNESGetKSP), 0.1 * tolerance);
}

void PlaneEquations::choose_solvers(KSP krylov, double error) {
  check(KSPSetType(krylov, KSPGMRES));
  constexpr int most_iterations = 600;  // bounds the time lost on a solve that stagnates
  // Only the absolute tolerance counts. A state has the mean 1, which turns L1 into the 2-norm.
  check(
      KSPSetTolerances(krylov, 1e-14, error * std::sqrt(mesh_.unknowns()), 1e30, most_iterations));
  shell_.precondition(get_from(krylov, KSPGetPC), "multigrid on a scheme of second order");
}

Mat PlaneEquations::create_matrix() {
  check(DMCreateGlobalVector(layout_, shape_.receive()));
  return shell_.create_matrix(team_.ranks.handle(), patch_.size() * mesh_.directions);
}

void PlaneEquations::fill_matrix(Vec state, double shift) {
  shift_ = shift;
  check(VecAXPBY(shape_, 1 / mesh_.unknowns(), 0, state));
  const bool is_fresh =
      multigrid_ && multigrid_->shift() <= multigrid_shift_factor * shift &&
      shift <= multigrid_shift_factor * multigrid_->shift() &&
      (multigrid_->instant().controls == instant_.controls || stages_served_ < multigrid_stages);
  if (!is_fresh) {
    multigrid_.reset();
    multigrid_ = std::make_unique<Multigrid>(
        team_, model_, mesh_,
        Multigrid::Problem{instant_, shift, {drift_.cap(0), drift_.cap(1)}, fastest_rate()});
    stages_served_ = 0;
  }
  ++stages_served_;
  shell_.renew();
}

void PlaneEquations::multiply(Vec x, Vec y) {
  rates(x, y);
  check(VecAXPBY(y, shift_, -1, x));
}

/// No correction has any mass, so every iterate keeps that of the state.
void PlaneEquations::precondition(Vec residual, Vec correction) {
  multigrid_->apply(residual, correction);
  const PetscScalar mass = get_from(correction, VecSum);
  check(VecAXPY(correction, -mass, shape_));
}

}  // namespace tumble
