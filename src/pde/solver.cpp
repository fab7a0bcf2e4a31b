#include "pde/solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/interruption.hpp"
#include "pde/resolution.hpp"
#include "pde/stepper.hpp"

namespace tumble {
namespace {

/// A state that is under way keeps its mesh, whatever would be chosen now.
Resolution resolution_of(const PdeProblem& problem, const PdeProgress& progress) {
  Resolution resolution = resolution_for(problem.envelope, problem.grid, problem.mesh);
  if (progress.cells == 0) return resolution;
  resolution.cells = progress.cells;
  resolution.modes = progress.state.size() / progress.cells;
  resolution.span = progress.span;
  return resolution;
}

bool is_a_wave(const Protocol& protocol) {
  return std::ranges::any_of(protocol.transition().model.trap_controls(),
                             [&](const Control& control) { return protocol.swings(control) > 20; });
}

}  // namespace

PdeSolver::PdeSolver(const Communicator& ranks, const PdeProblem& problem, SteadyStates& steady,
                     PdeProgress progress)
    : ranks_(ranks),
      problem_(problem),
      ever_swims_(problem.protocol.ever_swims()),
      in_a_wave_(is_a_wave(problem.protocol)),
      highest_energy_(problem.envelope.pilot() != nullptr
                          ? problem.envelope.pilot()->highest_energy()
                          : HUGE_VAL),
      steady_(steady),
      refinement_(problem.envelope.model(), problem.mesh),
      resolution_(resolution_of(problem, progress)),
      progress_(std::move(progress)) {
  if (progress_.state.empty()) {
    begin(resolution_.span ? refinement_.as_fine_as(resolution_, steady.refined_target().resolution)
                           : resolution_);
    return;
  }
  const Works works = progress_.works;
  try {
    set_up();
    progress_.works = works;  // they already hold the jump
  } catch (const ModesFilled& error) {
    begin(refinement_.with_more_modes(resolution_, error));
  }
}

/// From t = 0, on this mesh or on a better one.
void PdeSolver::begin(const Resolution& resolution) {
  const Controls& initial = problem_.protocol.transition().initial;
  PdeProgress fresh;
  Refinement::Steady found{resolution, {}, 0};
  if (const PilotEstimates* pilot = problem_.envelope.pilot()) {
    ranks_.together([&] { found = refinement_.steady_state(effective(initial), resolution); });
    fresh.result.mesh_error = std::max(found.error, steady_.refined_target().error);
    fresh.next_step = 1e-2 / pilot->initial_curvatures().curvature;
  } else {
    fresh.next_step = 1e-2 / problem_.envelope.model().relaxation_rate(initial);
  }
  fresh.state = std::move(found.state);
  resolution_ = found.resolution;
  progress_ = std::move(fresh);
  set_up();
}

void PdeSolver::set_up() {
  const auto& [model, initial, target] = problem_.protocol.transition();
  stepper_.reset();
  scheme_ = make_scheme(ranks_, model, resolution_);
  Instant first = instant(0, 0);
  first.controls = initial;
  ledger_ = resolution_.span ? ledger_of_nodes(problem_.protocol, *scheme_, first)
                             : ledger_of_moments(problem_.protocol, *scheme_);
  target_ = steady_.target_density(effective(target), *scheme_, resolution_);
  if (progress_.state.empty())
    progress_.state =
        steady_.on_mesh(effective(initial), *scheme_, resolution_, problem_.envelope.at(0));
  stepper_ = std::make_unique<Stepper>(
      ranks_, *scheme_,
      Stepper::Method{problem_.tolerance, resolution_.edges == Edges::smooth, many_short_pieces()});
  stepper_->reset(progress_.time, stepper_->own_part(progress_.state), progress_.next_step);
  if (progress_.time == 0)
    progress_.first_energy = ledger_->energy(first, ledger_->read(stepper_->vector()));
  enter_piece(problem_.protocol.piece_at(progress_.time));
}

PdeSolver::~PdeSolver() = default;

/// If no particle ever swims, all directions stay alike, and turning could only add rounding
/// errors.
Controls PdeSolver::effective(Controls controls) const {
  for (const Control& control : problem_.protocol.controls()) {
    if (control.idle_at_rest() && !ever_swims_)
      controls[control] = control.turning == Turning::rate ? 0 : HUGE_VAL;
  }
  return controls;
}

Instant PdeSolver::instant(std::size_t piece, double t) const {
  const Extent extent = resolution_.span ? extent_of(problem_.envelope.model(), *resolution_.span)
                                         : problem_.envelope.at(piece, t);
  return {effective(problem_.protocol.at(piece, t)),
          extent.half_width,
          extent.growth,
          extent.middle,
          extent.velocity,
          highest_energy_};
}

/// A long table forces a step for each row. If those steps are about as short as an explicit method
/// needs anyway, it is the cheaper one.
bool PdeSolver::many_short_pieces() {
  const Protocol& protocol = problem_.protocol;
  const double end = problem_.frames.back();
  const std::size_t pieces = protocol.piece_at(end);
  if (pieces < 1000) return false;
  constexpr int samples = 64;
  double stable_steps = 0;
  for (int i = 0; i < samples; ++i) {
    const double t = end * (i + 0.5) / samples;
    scheme_->set_instant(instant(protocol.piece_at(t), t));
    stable_steps += scheme_->fastest_rate() / 2.5 * end / samples;
  }
  return stable_steps < 5 * static_cast<double>(pieces);
}

Sample PdeSolver::sample() {
  return {stepper_->time(), ledger_->read(stepper_->vector()),
          ledger_->read(stepper_->rate_vector())};
}

void PdeSolver::enter_piece(std::size_t piece) {
  piece_ = piece;
  stepper_->follow([this, piece](double t) { return instant(piece, t); });
  samples_.clear();
  if (!problem_.protocol.trap_jumps(piece)) return;
  progress_.works.trap += ledger_->work_of_jump(instant(piece, stepper_->time()), piece,
                                                ledger_->read(stepper_->vector()));
}

void PdeSolver::step_towards(double stop) {
  const bool works = problem_.protocol.trap_varies(piece_);
  if (!works && !ever_swims_) return stepper_->step_towards(stop);
  if (samples_.empty()) samples_.push_back(sample());
  // Under a fast wave the density may ripple by less than the tolerance, and yet the ripple does
  // all the work. So the steps must resolve the wave itself.
  const std::size_t degree = problem_.protocol.terms(piece_) - 1;
  const double length = problem_.protocol.end(piece_) - problem_.protocol.begin(piece_);
  const double for_waves =
      in_a_wave_ && works ? 3 * length / static_cast<double>(degree) : HUGE_VAL;
  stepper_->step_towards(stop, std::min(for_waves, problem_.envelope.passage_time(piece_)));
  if (samples_.size() == 3) samples_.erase(samples_.begin());
  samples_.push_back(sample());
  const Works done = ledger_->works_along(
      SampleCurve(samples_), [this](double t) { return instant(piece_, t); }, piece_);
  progress_.works.trap += done.trap;
  progress_.works.propulsion += done.propulsion;
}

void PdeSolver::record_frame() {
  const std::vector<double> state = stepper_->state();
  const Instant now = instant(piece_, stepper_->time());
  const auto density_on = [&](const Grid& grid) {
    return scheme_->density_on(grid.seen_from(now.middle), state, now.half_width);
  };
  const std::vector<double> density = density_on(problem_.grid);
  PdeResult& result = progress_.result;
  result.density.insert(result.density.end(), density.begin(), density.end());

  const MeshMoments moments = scheme_->moments(stepper_->vector(), MeshMoments().size());
  const Powers about_middle = powers_about(now.middle, now, moments);
  const auto [work, active_work] = progress_.works;
  const double stored_energy =
      ledger_->energy(now, ledger_->read(stepper_->vector())) - progress_.first_energy;
  result.variance.push_back(about_middle.second - square(about_middle.first));
  result.mean_work.push_back(work);
  if (result.mean_heat.size() + 1 == result.mean_work.size()) {  // a checkpoint may lack these
    const Powers about_origin = powers_about(0, now, moments);
    result.fourth_moment.push_back(about_origin.fourth);
    result.mean_position.insert(result.mean_position.end(), problem_.envelope.model().dimension(),
                                about_origin.first);
    result.mean_active_work.push_back(active_work);
    result.mean_heat.push_back(work + active_work - stored_energy);
  }
  result.mass.push_back(scheme_->mass(state));

  const Grid& grid = steady_.target_grid();
  result.distances.add(grid, grid == problem_.grid ? density : density_on(grid), result.mass.back(),
                       target_);
}

void PdeSolver::advance_one_step() {
  const double frame = problem_.frames[progress_.result.variance.size()];
  const double piece_end = problem_.protocol.end(piece_);
  try {
    if (stepper_->time() < frame) step_towards(std::min(frame, piece_end));
  } catch (const ModesFilled& error) {
    return begin(refinement_.with_more_modes(resolution_, error));
  }
  if (resolution_.span) {
    const ErrorIndicator misfit = scheme_->misfit(stepper_->state());
    if (const std::optional<Resolution> cured = refinement_.cure(resolution_, misfit))
      return begin(*cured);
    progress_.result.mesh_error = std::max(progress_.result.mesh_error, error_shown_by(misfit));
  }
  if (stepper_->time() == piece_end) enter_piece(piece_ + 1);
  if (stepper_->time() == frame) record_frame();
}

void PdeSolver::advance(const std::function<bool()>& pause) {
  progress_.result.density.reserve(problem_.frames.size() * problem_.grid.values());
  while (!finished()) {
    advance_one_step();
    if (finished()) stepper_->view_if_asked();
    if (ranks_.any(pause())) break;
  }
}

bool PdeSolver::finished() const {
  return progress_.result.variance.size() == problem_.frames.size();
}

double PdeSolver::fraction_done() const {
  return finished() ? 1 : stepper_->time() / problem_.frames.back();
}

const PdeProgress& PdeSolver::progress() {
  progress_.state = stepper_->state();
  progress_.cells = resolution_.cells;
  progress_.span = resolution_.span;
  progress_.time = stepper_->time();
  progress_.next_step = stepper_->next_step();
  return progress_;
}

std::string describe_mesh_error(const PdeResult& result) {
  return fmt::format(
      "the PDE's density may be {:.1g} (L1) off, as no mesh within its limits did better. {}",
      result.mesh_error, result.mesh_cure);
}

PdeResult solve_pde(const Communicator& ranks, const PdeProblem& problem) {
  SteadyStates steady(ranks, problem.protocol.transition(), problem.grid, problem.mesh);
  PdeSolver solver(ranks, problem, steady);
  solver.advance(interruption_wanted);
  if (!solver.finished()) throw Interrupted();
  return solver.progress().result;
}

}  // namespace tumble
