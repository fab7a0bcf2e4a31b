#include "pde/plane/solver.hpp"

#include <algorithm>
#include <utility>

#include "pde/plane/resampling.hpp"
#include "pde/plane/sizing.hpp"
#include "pde/plane/steady.hpp"
#include "pde/stepper.hpp"

namespace tumble {
namespace {

/// Explicit steps are so short that the ledger and the mesh are seen to only after this many.
constexpr int steps_in_a_stride = 10;

}  // namespace

PlaneView view_steady_state(const PlaneSetting& setting, const Model& model, const Controls& state,
                            const PlaneMesh& first, const Grid& grid) {
  const auto& [team, choice, most_unknowns] = setting;
  const Instant instant{.controls = state, .middle = mesh_moves(model, choice) ? state[center] : 0};
  const auto [found, fault] =
      plane_steady_state(team, model, instant, first, {choice, first, most_unknowns});
  const PatchField marginals = marginals_of(found);
  const Protocol hold = holding(model, state);
  PlaneLedger ledger(team, hold, found.mesh);
  ledger.follow(marginals);
  return {grid,
          on_grid(team, found.mesh, marginals, grid.seen_from(instant.middle)),
          found.mesh,
          ledger.moments(instant, marginals.values),
          ledger.power(instant, marginals.values),
          fault};
}

/// A histogram is uniform within each cell, so its weights are sharpened to keep the second
/// moments.
SteadyHistogram plane_distribution(const Model& model, const Controls& state,
                                   const PlaneMesh& first) {
  const auto [found, fault] = plane_steady_state({}, model, {state}, first, {{}, first, 1e6});
  const auto& [mesh, field] = found;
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
  return {{lattice, std::move(weights)}, fault.error};
}

PlaneSolver::PlaneSolver(const PlaneSetting& setting, const PdeProblem& problem,
                         const PlaneMesh& first, const PlaneView& target, PdeProgress progress)
    : team_(setting.team),
      problem_(problem),
      target_(target),
      adaptation_(setting.choice, first, setting.most_unknowns),
      progress_(std::move(progress)),
      piece_(problem.protocol.piece_at(progress_.time)) {
  if (!progress_.plane) {
    begin(adaptation_.as_fine_as(first, target.mesh));
    return;
  }
  const PlaneMesh mesh = *progress_.plane;
  take_up({mesh, {team_.patch_of(mesh.cells()), mesh.directions, std::move(progress_.state)}});
}

PlaneSolver::~PlaneSolver() = default;

void PlaneSolver::begin(const PlaneMesh& first) {
  const Instant before{.controls = problem_.protocol.transition().initial,
                       .middle = instant(0, 0).middle};
  PlaneSteady found =
      plane_steady_state(team_, problem_.envelope.model(), before, first, adaptation_);
  note(found.fault);
  note(target_.fault);
  progress_.next_step = 1 / fastest_rate_on(found.state.mesh, before.controls, {});
  take_up(std::move(found.state));
  progress_.first_energy = ledger_->energy(before, marginals().values);
  add_work_of_jump();
}

void PlaneSolver::note(const MeshFault& fault) {
  if (fault.error <= progress_.result.mesh_error) return;
  progress_.result.mesh_error = fault.error;
  progress_.result.mesh_cure = fault.cure;
}

Instant PlaneSolver::instant(std::size_t piece, double t) const {
  Instant now{problem_.protocol.at(piece, t)};
  if (!mesh_moves(problem_.envelope.model(), problem_.mesh)) return now;
  const Extent extent = problem_.envelope.at(piece, t);
  now.middle = extent.middle;
  now.velocity = extent.velocity;
  return now;
}

PatchField PlaneSolver::marginals() const {
  const PlaneMesh& mesh = progress_.plane.value();
  return marginals_of(mesh, team_.patch_of(mesh.cells()), progress_.state);
}

/// Goes on from this state, at the time of the last stride's end.
void PlaneSolver::take_up(PlaneState state) {
  stepper_.reset();
  equations_.reset();
  progress_.plane = state.mesh;
  progress_.state = std::move(state.field.values);
  equations_ = std::make_unique<PlaneEquations>(team_, problem_.envelope.model(), state.mesh);
  ledger_ = std::make_unique<PlaneLedger>(team_, problem_.protocol, state.mesh);
  const bool implicit = cost_on(state.mesh, problem_.protocol, problem_.frames).implicit;
  // The cells leave an error that is far larger than on a line, so the steps may leave more too.
  stepper_ = std::make_unique<Stepper>(
      team_.ranks, *equations_, Stepper::Method{30 * problem_.tolerance, implicit, !implicit});
  stepper_->reset(progress_.time, progress_.state, progress_.next_step);
  const PatchField now = marginals();
  equations_->follow(now);
  ledger_->follow(now);
  enter_piece(piece_);
}

void PlaneSolver::enter_piece(std::size_t piece) {
  piece_ = piece;
  stepper_->follow([this, piece](double t) { return instant(piece, t); });
  samples_.clear();
}

void PlaneSolver::add_work_of_jump() {
  if (problem_.protocol.trap_jumps(piece_))
    progress_.works.trap +=
        ledger_->work_of_jump(instant(piece_, progress_.time), piece_, marginals().values);
}

Sample PlaneSolver::sample() {
  return {stepper_->time(), ledger_->read(stepper_->vector()),
          ledger_->read(stepper_->rate_vector())};
}

void PlaneSolver::stride_towards(double stop, const std::function<bool()>& pause) {
  const Protocol& protocol = problem_.protocol;
  if (samples_.empty()) samples_.push_back(sample());
  // Under a fast wave the density may ripple by less than the tolerance, and yet the ripple does
  // all the work.
  const double for_waves =
      3 * (protocol.end(piece_) - protocol.begin(piece_)) /
      static_cast<double>(std::max<std::size_t>(protocol.terms(piece_), 2) - 1);
  const double longest = std::min(for_waves, problem_.envelope.passage_time(piece_));
  const bool is_explicit = stepper_->is_explicit();
  for (int step = 1; stepper_->time() < stop; ++step) {
    stepper_->step_towards(
        stop, is_explicit ? std::min(longest / steps_in_a_stride, 2.35 / equations_->fastest_rate())
                          : longest);
    ++progress_.result.steps;
    if (!is_explicit || step == steps_in_a_stride || team_.ranks.any(pause())) break;
  }

  const PlaneMesh mesh = progress_.plane.value();
  const Patch patch = team_.patch_of(mesh.cells());
  const PlaneErrorIndicator misfit = equations_->misfit(stepper_->vector());
  if (const std::optional<PlaneMesh> cured = adaptation_.cure(mesh, misfit)) {
    return take_up(
        on_mesh(team_, {mesh, {patch, mesh.directions, std::move(progress_.state)}}, *cured));
  }
  note(MeshFault::shown_by(misfit));
  progress_.time = stepper_->time();
  progress_.next_step = stepper_->next_step();
  std::ranges::copy(Entries<const double>(stepper_->vector()).values(), progress_.state.begin());

  if (samples_.size() == 3) samples_.erase(samples_.begin());
  samples_.push_back(sample());
  const PatchField now{patch, 3, samples_.back().values};
  equations_->follow(now);
  ledger_->follow(now);
  const Works done = ledger_->works_along(
      SampleCurve(samples_), [this](double t) { return instant(piece_, t); }, piece_);
  progress_.works.trap += done.trap;
  progress_.works.propulsion += done.propulsion;
}

PatchField PlaneSolver::record_frame() {
  const Instant now = instant(piece_, progress_.time);
  const PatchField held = marginals();
  const auto [mass, mean, variance, fourth] = ledger_->moments(now, held.values);
  const auto [work, active_work] = progress_.works;
  PdeResult& result = progress_.result;
  result.mass.push_back(mass);
  result.mean_position.insert(result.mean_position.end(), mean.begin(), mean.end());
  result.variance.push_back(variance);
  result.fourth_moment.push_back(fourth);
  result.mean_work.push_back(work);
  result.mean_active_work.push_back(active_work);
  Instant shaping = now;  // the controls that have shaped the state, which a jump has not yet
  const bool at_jump =
      progress_.time == problem_.protocol.begin(piece_) && problem_.protocol.trap_jumps(piece_);
  if (at_jump) shaping.controls = problem_.protocol.before(piece_);
  const double energy = ledger_->energy(shaping, held.values) +
                        (at_jump ? ledger_->work_of_jump(now, piece_, held.values) : 0);
  result.mean_heat.push_back(work + active_work - (energy - progress_.first_energy));

  const auto fields_on = [&](const Grid& grid) {
    return on_grid(team_, progress_.plane.value(), held, grid.seen_from(now.middle));
  };
  PatchField fields = fields_on(problem_.grid);
  const PatchField seen = target_.grid == problem_.grid ? fields : fields_on(target_.grid);
  const double area = target_.grid.cell_size();
  const double distance = area * distance_between(team_, seen, target_.fields) +
                          std::abs(mass - area * total_of(team_, seen));
  result.distances.of_state.push_back(distance);
  result.distances.of_position.push_back(distance);
  if (finished()) stepper_->view_if_asked();
  return fields;
}

std::optional<PatchField> PlaneSolver::advance(const std::function<bool()>& pause) {
  const double frame = problem_.frames[progress_.result.variance.size()];
  while (true) {
    const double piece_end = problem_.protocol.end(piece_);
    if (progress_.time < frame) stride_towards(std::min(frame, piece_end), pause);
    if (progress_.time == piece_end) {
      enter_piece(piece_ + 1);
      add_work_of_jump();
    }
    if (progress_.time == frame) return record_frame();
    if (team_.ranks.any(pause())) return std::nullopt;
  }
}

}  // namespace tumble
