// The scheme for run-and-tumble particles on a line; line/fluxes.hpp gives its equations. A state
// has the averages of P+ and P- for one cell after another. Several ranks may share the line.
#include <petscdmda.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/steady_state.hpp"
#include "numerics/interruption.hpp"
#include "parallel/petsc.hpp"
#include "pde/axis/scheme.hpp"
#include "pde/line/fluxes.hpp"
#include "pde/stage_shell.hpp"
#include "pde/stepper.hpp"
#include "scales/two_state_chain.hpp"

namespace tumble {
namespace {

class LineScheme final : public Scheme {
 public:
  LineScheme(const Communicator& ranks, const Model& model, const Resolution& resolution)
      : ranks_(ranks),
        model_(model),
        mesh_(resolution.cells, resolution.edges),
        own_(share_of({0, mesh_.cells()}, ranks.rank(), ranks.size())),
        assembled_(ranks.size() > 1 || options_need_a_matrix()),
        fluxes_(mesh_, model, own_.begin, own_.end),
        band_(2 * own_.size()) {
    for (const int power : MeshMoments::powers)
      moment_weights_.push_back(mesh_.moment_weights(power));
    check(DMDACreate1d(ranks.handle(), DM_BOUNDARY_GHOSTED, static_cast<PetscInt>(mesh_.cells()), 2,
                       Fluxes::ghosts, shares_of(mesh_.cells(), ranks.size()).data(),
                       layout_.receive()));
    check(DMSetUp(layout_));
    check(DMCreateLocalVector(layout_, ghosted_.receive()));
  }

  [[nodiscard]] DM layout() const override { return layout_; }
  void set_instant(const Instant& instant) override { fluxes_.set_instant(instant); }

  void rates(Vec state, Vec rate) override {
    check(DMGlobalToLocal(layout_, state, INSERT_VALUES, ghosted_));
    fluxes_.rates(Entries<const double>(ghosted_).values(), Entries<double>(rate).values());
  }

  [[nodiscard]] double fastest_rate() const override { return ranks_.max(fluxes_.fastest_rate()); }

  /// The equations are linear except for the flux limiter, so one Newton step is usually enough.
  void choose_solvers(SNES newton, double /*tolerance*/) override {
    check(SNESSetType(newton, SNESNEWTONLS));
    // The iteration ends by the relative fall of its residual, or when its steps are mere rounding.
    check(SNESSetTolerances(newton, 1e-50, 1e-8, 1e-13, 15, -1));
    check(SNESSetForceIteration(newton, PETSC_TRUE));
    check(SNESLineSearchSetType(get_from(newton, SNESGetLineSearch), SNESLINESEARCHNONE));
    KSP krylov = get_from(newton, SNESGetKSP);
    PC preconditioner = get_from(krylov, KSPGetPC);
    if (assembled_) {
      // The residual of the linear solve is lost mass, so the tolerance is tight.
      check(KSPSetType(krylov, KSPGMRES));
      check(KSPSetTolerances(krylov, 1e-12, PETSC_DEFAULT, PETSC_DEFAULT, 500));
      check(PCSetType(preconditioner, PCASM));  // ILU(0) of a full band is exact on each rank
      return;
    }
    check(KSPSetType(krylov, KSPPREONLY));
    shell_.precondition(preconditioner, "banded LU");
  }

  Mat create_matrix() override {
    if (!assembled_) return shell_.create_matrix(ranks_.handle(), band_.size());
    check(DMCreateMatrix(layout_, matrix_.receive()));
    return matrix_;
  }

  void fill_matrix(Vec state, double shift) override {
    check(DMGlobalToLocal(layout_, state, INSERT_VALUES, ghosted_));
    fluxes_.stage_matrix(Entries<const double>(ghosted_).values(), shift, band_);
    if (!assembled_) return shell_.renew();
    constexpr auto half = static_cast<PetscInt>(LineStageMatrix::half_bandwidth);
    std::array<PetscInt, LineStageMatrix::width> columns{};
    for (std::size_t i = 0; i < band_.size(); ++i) {
      const auto row = static_cast<PetscInt>(2 * own_.begin + i);
      for (PetscInt j = 0; j <= 2 * half; ++j) {  // PETSc passes over negative columns
        columns[j] =
            row + j - half < static_cast<PetscInt>(2 * mesh_.cells()) ? row + j - half : -1;
      }
      check(MatSetValues(matrix_, 1, &row, 2 * half + 1, columns.data(), band_.row(i).data(),
                         INSERT_VALUES));
    }
    finish_assembly(matrix_);
  }

  /// No cell may go further below zero than noise does, on states of order one. A state that is
  /// below that already may sink by only a little more in each step.
  [[nodiscard]] bool acceptable(Vec state, Vec before) const override {
    constexpr double lowest_state = -10 * Fluxes::noise;
    constexpr double further_sinking = 1e-4;  // of that
    PetscReal lowest = 0;
    PetscReal lowest_before = 0;
    check(VecMin(state, nullptr, &lowest));
    if (lowest >= lowest_state) return true;
    check(VecMin(before, nullptr, &lowest_before));
    return lowest >= lowest_before + further_sinking * lowest_state;
  }

  [[nodiscard]] MeshMoments moments(Vec vector, std::size_t count) const override {
    const Entries<const double> entries(vector);
    const std::span<const double> values = entries.values();
    MeshMoments sums{};
    for (std::size_t row = 0; row < count; ++row) {
      const double leftward = MeshMoments::has_propulsion(row) ? -1 : 1;
      const double* weights = &moment_weights_[row][own_.begin];
      double sum = 0;
      for (std::size_t i = 0; i < own_.size(); ++i)
        sum += weights[i] * (values[2 * i] + leftward * values[2 * i + 1]);
      sums[row] = sum;
    }
    ranks_.sum(std::span<double>(sums).first(count));
    return sums;
  }

  /// A linear force has a closed form, and a smooth density is found by a linear solve. With sharp
  /// edges the flux limiter matters. The state then starts from the harmonic shape that has the
  /// right edges, and relaxes in time. A convex trap relaxes at least as fast as its harmonic part.
  [[nodiscard]] std::vector<double> steady_state(const Controls& controls,
                                                 const Extent& extent) const override {
    if (model_.linear_force())
      return state_of(steady_shape(controls, model_.mobility), extent.half_width);
    const Instant instant{controls, extent.half_width, 0, extent.middle};
    if (mesh_.edges() == Edges::smooth) return solve_steady(instant);
    const double relaxation_time = 1 / model_.relaxation_rate(controls);
    const double beta =
        controls[tumble_rate] * relaxation_time / (2 + 2 * model_.excess_curvature(extent.core));
    const Shape guess{beta,
                      extent.core * std::max(1.0, std::sqrt(2 * beta + 1) / Envelope::deviations),
                      square(extent.smoothness)};
    constexpr double tolerance = 1e-5;    // only the end counts, so the steps may be inaccurate
    constexpr double first_step = 1e-3;   // in relaxation times
    constexpr int relaxation_times = 30;  // which leave exp(-30) of the guess's error
    LineScheme scheme(ranks_, model_, {mesh_.cells(), mesh_.edges()});
    Stepper stepper(ranks_, scheme, {.tolerance = tolerance, .smooth = false});
    stepper.reset(0, state_of(guess, extent.half_width), first_step * relaxation_time);
    stepper.follow([&](double) { return instant; });
    for (int leg = 1; leg <= relaxation_times; ++leg) {
      const double stop = leg * relaxation_time;
      while (stepper.time() < stop) {
        ranks_.together(interruption_point);
        stepper.step_towards(stop);
      }
    }
    return all_entries(ranks_, stepper.state());
  }

  [[nodiscard]] std::vector<double> nodes() const override {
    return Grid{mesh_.cells(), 1}.centres();
  }

  /// This is the midpoint rule. The weights give the value at a cell's centre from the averages of
  /// seven cells, and are exact for polynomials of degree 7.
  [[nodiscard]] std::vector<double> at_nodes(Vec vector) const override {
    constexpr std::array weights{-5.0 / 7168,      159.0 / 17920, -7621.0 / 107520, 30251.0 / 26880,
                                 -7621.0 / 107520, 159.0 / 17920, -5.0 / 7168};
    const Entries<const double> entries(vector);
    const std::span<const double> values = entries.values();
    const std::size_t cells = mesh_.cells();
    std::vector<double> masses(2 * cells);
    for (std::size_t i = 0; i < own_.size(); ++i) {
      for (std::size_t j = 0; j < weights.size(); ++j) {
        const std::size_t node = std::clamp(own_.begin + i + j, std::size_t{3}, cells + 2) - 3;
        masses[node] += mesh_.spacing() * weights[j] * (values[2 * i] + values[2 * i + 1]);
        masses[cells + node] += mesh_.spacing() * weights[j] * (values[2 * i] - values[2 * i + 1]);
      }
    }
    ranks_.sum(masses);
    return masses;
  }

  /// The eighth difference, divided by 2^8, leaves a sawtooth as it is and removes what is smooth.
  [[nodiscard]] ErrorIndicator error_indicator(std::span<const double> state) const override {
    constexpr std::array<double, 9> eighth_difference{1, -8, 28, -56, 70, -56, 28, -8, 1};
    ErrorIndicator found;
    for (std::size_t i = 0; i + 16 < state.size(); ++i) {
      double sum = 0;
      for (std::size_t j = 0; j < eighth_difference.size(); ++j)
        sum += eighth_difference[j] * state[i + 2 * j];
      found.sawtooth += std::abs(sum) / 256 * mesh_.spacing();
    }
    found.at_ends = {mass_at_end(mass(state.first(4)), mesh_.cells()),
                     mass_at_end(mass(state.last(4)), mesh_.cells())};
    return found;
  }

  [[nodiscard]] Histogram joint_distribution(std::span<const double> state,
                                             const Range& span) const override {
    // A histogram is uniform within each bin, so its bins must be much finer than the cells.
    const std::size_t cells = std::max<std::size_t>(8 * mesh_.cells(), 16'384);
    const std::vector<double> density = density_on({cells, 1}, state, 1);
    std::vector<double> weights;
    for (std::size_t i = 0; i < cells; ++i)
      weights.insert(weights.end(), {std::max(density[cells + i], 0.0), std::max(density[i], 0.0)});
    return {{{{span, cells}, {{-1, 1}, 2}}}, std::move(weights)};
  }

  [[nodiscard]] std::vector<double> precise_steady_state(const Controls& controls,
                                                         const Extent& extent) const override {
    std::vector<double> state = two_state_masses(
        model_, controls, {extent.middle - extent.half_width, extent.middle + extent.half_width},
        mesh_.cells());
    for (double& value : state) value /= mesh_.spacing();
    return state;
  }

  [[nodiscard]] std::vector<double> closed_form_density(const Controls& controls,
                                                        const Grid& grid) const override {
    std::vector<double> density;
    if (model_.linear_force())
      ranks_.together(
          [&] { density = cell_averages(steady_shape(controls, model_.mobility), grid); });
    return density;
  }

  [[nodiscard]] std::vector<double> isotropic_state(std::span<const double> masses) const override {
    std::vector<double> state;
    for (const double in_cell : masses)
      state.insert(state.end(), 2, in_cell / (2 * mesh_.spacing()));
    return state;
  }

  [[nodiscard]] std::vector<double> cell_masses(std::span<const double> state) const override {
    std::vector<double> masses(mesh_.cells());
    for (std::size_t i = 0; i < masses.size(); ++i) masses[i] = mass(state.subspan(2 * i, 2));
    return masses;
  }

  [[nodiscard]] double mass(std::span<const double> state) const override {
    return std::accumulate(state.begin(), state.end(), 0.0) * mesh_.spacing();
  }

  [[nodiscard]] std::vector<double> density_on(const Grid& grid, std::span<const double> state,
                                               double half_width) const override {
    return mesh_.density_on(grid, state, half_width);
  }

 private:
  /// Solves the linear equations of the steady state. Each direction is normalised to the mass 1/2,
  /// after removing the negative ripples that a steep wall leaves in the empty tails.
  [[nodiscard]] std::vector<double> solve_steady(const Instant& instant) const {
    Fluxes whole(mesh_, model_, 0, mesh_.cells());
    whole.set_instant(instant);
    std::vector<double> state = whole.steady_state();
    for (std::size_t d = 0; d < 2; ++d) {
      double sum = 0;
      for (std::size_t i = d; i < state.size(); i += 2) sum += state[i];
      double kept = 0;
      for (std::size_t i = d; i < state.size(); i += 2)
        kept += state[i] = std::max(state[i] / sum, 0.0);
      for (std::size_t i = d; i < state.size(); i += 2) state[i] /= 2 * kept * mesh_.spacing();
    }
    return state;
  }

  /// The cell averages of a closed form. The end cells are stretched to take the tails beyond them.
  [[nodiscard]] std::vector<double> state_of(const Shape& shape, double half_width) const {
    std::vector<double> edges(mesh_.faces().begin(), mesh_.faces().end());
    for (double& edge : edges) edge *= half_width;
    edges.front() *= 100;
    edges.back() *= 100;
    std::vector<double> masses;
    ranks_.together([&] { masses = plus_masses(shape, edges); });
    std::vector<double> state(2 * masses.size());
    for (std::size_t i = 0; i < masses.size(); ++i) {
      state[2 * i] = state[state.size() - 1 - 2 * i] = masses[i] / mesh_.spacing();
    }
    return state;
  }

  Communicator ranks_;
  Model model_;
  Mesh mesh_;
  Share own_;
  bool assembled_;  ///< whether PETSc solves the stages, with a matrix of its own
  Fluxes fluxes_;
  LineStageMatrix band_;
  std::vector<std::vector<double>> moment_weights_;

  PetscOwner<DM, DMDestroy> layout_;
  OwnedVec ghosted_;
  PetscOwner<Mat, MatDestroy> matrix_;  ///< if assembled, in place of the shell
  StageShell shell_{on_entries(&LineStageMatrix::multiply, &band_),
                    on_entries(&LineStageMatrix::solve, &band_)};
};

}  // namespace

std::unique_ptr<Scheme> make_line_scheme(const Model& model, const Resolution& mesh,
                                         const Communicator& ranks) {
  return std::make_unique<LineScheme>(ranks, model, mesh);
}

}  // namespace tumble
