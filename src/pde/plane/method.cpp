// The PDE in the plane, whose states and fields are distributed over a team of ranks.
//
// A solution in the plane is costly. So when a mesh proves too coarse or too narrow, the last
// accepted state is remapped to a better one, and only the last stride is taken again.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "pde/plane/functionals.hpp"
#include "pde/plane/resampling.hpp"
#include "pde/plane/sizing.hpp"
#include "pde/plane/steady.hpp"
#include "pde/solver.hpp"

namespace tumble {
namespace {

/// A steady state, with this rank's part of its fields on a grid.
struct SteadyFields {
  Grid grid;
  PatchField fields;
  SteadyResult summary;  ///< without the fields
};

SteadyFields steady_fields(const PdeTeam& team, const Envelope& hold, const Grid& grid,
                           const MeshChoice& choice) {
  const Model& model = hold.model();
  const Controls& c = hold.protocol().transition().initial;
  const Instant instant{.controls = c, .middle = mesh_moves(model, choice) ? c[center] : 0};
  const PlaneMesh first = first_mesh(hold, choice);
  const auto [state, error] =
      plane_steady_state(team, hold, instant.middle, first, {choice, first, team.most_unknowns});
  const PatchField marginals = marginals_of(state);
  PlaneFunctionals functionals(team, model, state.mesh);
  functionals.follow(marginals);
  SteadyResult summary{{}, functionals.propulsion_power(instant, marginals.values), state.mesh};
  functionals.record_moments(instant, marginals, summary.result);
  summary.result.note(error);
  return {grid, on_grid(team, state.mesh, marginals, grid.seen_from(instant.middle)), summary};
}

/// The histogram of y, x and the direction's angle. It is uniform within each cell, which adds 1/12
/// of a cell's square to each variance. So 1/24 of the second difference is taken off the weights.
Histogram histogram_of(const PlaneState& state) {
  const auto& [mesh, field] = state;
  const Lattice lattice{{mesh.axes[1], mesh.axes[0], {{0, 2 * std::numbers::pi}, mesh.directions}}};
  const std::array steps{mesh.axes[0].cells * mesh.directions, mesh.directions, std::size_t{1}};
  std::vector<double> weights = field.values;
  for (std::size_t n = 0; n < weights.size(); ++n) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::size_t cell = lattice.indices(n)[axis];
      const std::size_t cells = lattice.axes[axis].cells;
      for (const std::size_t other : {cell + 1, cell + cells - 1})
        weights[n] +=
            (field.values[n] - field.values[n + (other % cells - cell) * steps[axis]]) / 24;
    }
    weights[n] = std::max(weights[n], 0.0);
  }
  return {lattice, std::move(weights)};
}

class PlaneProblem final : public DiscreteProblem {
 public:
  PlaneProblem(const PdeTeam& team, const PdeProblem& problem, const SteadyFields& target)
      : team_(team), problem_(problem), target_(target) {}

  PdeMesh first_mesh(const PdeMesh& saved) override {
    if (std::holds_alternative<PlaneMesh>(saved)) return saved;
    return refinement_.as_fine_as(planned_, std::get<PlaneMesh>(target_.summary.mesh));
  }

  PdeProgress steady_start(const PdeMesh& mesh) override {
    const Controls& initial = problem_.protocol.transition().initial;
    auto [state, error] = plane_steady_state(team_, problem_.envelope, instant(0, 0).middle,
                                             std::get<PlaneMesh>(mesh), refinement_);
    PdeProgress start{.mesh = state.mesh,
                      .state = std::move(state.field.values),
                      .next_step = 1 / fastest_rate_on(state.mesh, initial, {})};
    start.result.note(error);
    start.result.note({target_.summary.result.mesh_error, target_.summary.result.mesh_advice});
    return start;
  }

  void set_mesh(const PdeMesh& mesh) override {
    const auto& chosen = std::get<PlaneMesh>(mesh);
    accepted_ = {chosen, {team_.patch_of(chosen.cells()), chosen.directions}};
    equations_.reset();  // which frees its memory first
    equations_ = std::make_unique<PlaneEquations>(team_, model_, chosen);
    functionals_ = std::make_unique<PlaneFunctionals>(team_, model_, chosen);
  }

  Equations& equations() override { return *equations_; }
  [[nodiscard]] const Functionals& functionals() const override { return *functionals_; }

  TimeStepping time_stepping() override {
    // The cells leave an error that is far larger than on a line, so the steps may leave more too.
    constexpr double looser_tolerance = 30;
    const bool implicit = cost_on(accepted_.mesh, problem_.protocol, problem_.frames).implicit;
    return {.tolerance = looser_tolerance * problem_.tolerance,
            .smooth = implicit,
            .prefer_explicit = !implicit,
            .stability_limit = 2.35,  // a little inside the explicit method's 2.5
            .explicit_stride = 10,    // which spreads the cost of a check over many short steps
            .resolve_every_piece = true};
  }

  [[nodiscard]] Instant instant(std::size_t piece, double t) const override {
    Instant now{problem_.protocol.at(piece, t)};
    if (!mesh_moves(model_, problem_.mesh)) return now;
    const Extent extent = problem_.envelope.at(piece, t);
    now.middle = extent.middle;
    now.velocity = extent.velocity;
    return now;
  }

  MeshCheck check_mesh(Vec state) override {
    const PlaneErrorIndicator indicator = equations_->error_indicator(state);
    return {error_shown_by(indicator), refinement_.improved(accepted_.mesh, indicator)};
  }

  void accept(Vec state) override {
    std::ranges::copy(Entries<const double>(state).values(), accepted_.field.values.begin());
    const PatchField marginals = marginals_of(accepted_);
    equations_->follow(marginals);
    functionals_->follow(marginals);
  }

  std::optional<std::vector<double>> remap(const PdeMesh& mesh) override {
    return on_mesh(team_, accepted_, std::get<PlaneMesh>(mesh)).field.values;
  }

  [[nodiscard]] std::vector<double> to_save(Vec /*state*/) const override {
    return accepted_.field.values;
  }

  std::optional<PatchField> record_frame(const Instant& now, Vec /*state*/,
                                         PdeResult& result) override {
    const PatchField marginals = marginals_of(accepted_);
    functionals_->record_moments(now, marginals, result);
    const auto fields_on = [&](const Grid& grid) {
      return on_grid(team_, accepted_.mesh, marginals, grid.seen_from(now.middle));
    };
    PatchField fields = fields_on(problem_.grid);
    // The probability beyond the target's grid adds to the distance.
    const PatchField seen = target_.grid == problem_.grid ? fields : fields_on(target_.grid);
    const double area = target_.grid.cell_size();
    const double distance = area * distance_between(team_, seen, target_.fields) +
                            std::abs(result.mass.back() - area * total_of(team_, seen));
    result.distances.of_state.push_back(distance);
    result.distances.of_position.push_back(distance);
    return fields;
  }

 private:
  PdeTeam team_;
  const PdeProblem& problem_;
  const Model& model_ = problem_.envelope.model();
  const SteadyFields& target_;
  PlaneMesh planned_ = tumble::first_mesh(problem_.envelope, problem_.mesh);
  PlaneRefinement refinement_{problem_.mesh, planned_, team_.most_unknowns};
  PlaneState accepted_{};
  std::unique_ptr<PlaneEquations> equations_;
  std::unique_ptr<PlaneFunctionals> functionals_;
};

class PlaneMethod final : public PdeMethod {
 public:
  using PdeMethod::PdeMethod;

  std::unique_ptr<DiscreteProblem> discretise(const PdeProblem& problem) override {
    if (!target_) {
      std::optional<Envelope> hold;
      team().ranks.together([&] { hold.emplace(problem.envelope.states().target); });
      const Envelope& target = hold.value();
      target_ = steady_fields(team(), target,
                              grid_for_distances(problem.grid, default_grid(std::array{&target})),
                              problem.mesh);
    }
    return std::make_unique<PlaneProblem>(team(), problem, *target_);
  }

  SteadyResult steady_result(const Envelope& hold, const Grid& grid, double /*tolerance*/,
                             const MeshChoice& choice) override {
    SteadyFields found = steady_fields(team(), hold, grid, choice);
    gather_fields(team().ranks, found.fields, grid, found.summary.result);
    return std::move(found.summary);
  }

  /// Each rank solves for itself, so that the particles do not depend on the number of ranks. So
  /// the mesh is of a modest size, whatever the user has chosen for the PDE itself.
  [[nodiscard]] std::optional<SteadyHistogram> steady_histogram(
      const Envelope& hold, const MeshChoice& /*choice*/) const override {
    // Particles that settle within so many local relaxation times are cheaper to simulate.
    constexpr double quick_settling = 25;
    constexpr double first_unknowns = 5e5;  // a few seconds on one core
    constexpr double most_unknowns = 1e6;   // after refinement
    constexpr double most_coarsening = 2;   // of each axis; it leaves about a cell for each detail
    if (hold.settling_time() * hold.relaxation_rate() <= quick_settling) return std::nullopt;
    PlaneMesh mesh = first_mesh(hold, {});
    const double coarsening = std::sqrt(std::max(1.0, mesh.unknowns() / first_unknowns));
    if (coarsening > most_coarsening) return std::nullopt;
    for (Lattice::Axis& axis : mesh.axes)
      axis.cells = static_cast<std::size_t>(static_cast<double>(axis.cells) / coarsening);
    const auto [state, error] = plane_steady_state({}, hold, 0, mesh, {{}, mesh, most_unknowns});
    return {{histogram_of(state), error.size}};
  }

  [[nodiscard]] std::optional<MeshPlan> plan(const Envelope& envelope,
                                             std::span<const double> frames,
                                             const MeshChoice& choice) const override {
    return cost_on(first_mesh(envelope, choice), envelope.protocol(), frames);
  }

 private:
  std::optional<SteadyFields> target_;
};

}  // namespace

std::unique_ptr<PdeMethod> make_plane_method(const PdeTeam& team) {
  return std::make_unique<PlaneMethod>(team);
}

}  // namespace tumble
