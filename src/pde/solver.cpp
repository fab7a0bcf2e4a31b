#include "pde/solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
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
  return resolution;
}

}  // namespace

PdeSolver::PdeSolver(const Communicator& ranks, const PdeProblem& problem, SteadyStates& steady,
                     PdeProgress progress)
    : ranks_(ranks),
      problem_(problem),
      ever_swims_(problem.protocol.ever_swims()),
      in_a_wave_(problem.protocol.swings(stiffness) > 20),
      moments_(problem.envelope.model().harmonic() ? 2 : 4),
      resolution_(resolution_of(problem, progress)),
      scheme_(make_scheme(ranks, problem.envelope.model(), resolution_)),
      distance_grid_(steady.target_grid()),
      target_(steady.target_density(effective(problem.protocol.transition().target), *scheme_,
                                    resolution_)),
      progress_(std::move(progress)) {
  const auto& [model, initial, target] = problem_.protocol.transition();
  const Extent first = problem_.envelope.at(0);
  const bool fresh = progress_.state.empty();
  if (fresh) {
    progress_.state = steady.on_mesh(effective(initial), *scheme_, resolution_, first);
    progress_.next_step = 1e-2 / model.relaxation_rate(initial);
  }
  stepper_ = std::make_unique<Stepper>(
      ranks_, *scheme_,
      Stepper::Method{problem_.tolerance, resolution_.edges == Edges::smooth, many_short_pieces()});
  stepper_->reset(progress_.time, progress_.state, progress_.next_step);
  if (fresh)
    progress_.first_energy =
        mean_energy(initial[stiffness], first.half_width, stepper_->moments(moments_));
  const Works works = progress_.works;
  enter_piece(problem_.protocol.piece_at(progress_.time));
  if (!fresh) progress_.works = works;  // they already hold the jump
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
  const Extent extent = problem_.envelope.at(piece, t);
  return {effective(problem_.protocol.at(piece, t)), extent.half_width, extent.growth};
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

double PdeSolver::mean_energy(double k, double half_width, const MeshMoments& moments) const {
  return k * energy_per_stiffness(problem_.envelope.model(), half_width, moments);
}

MomentSample PdeSolver::sample_moments() {
  return {stepper_->time(), stepper_->moments(moments_), stepper_->moment_rates(moments_)};
}

void PdeSolver::enter_piece(std::size_t piece) {
  const Protocol& protocol = problem_.protocol;
  piece_ = piece;
  stepper_->follow([this, piece](double t) { return instant(piece, t); });
  samples_.clear();
  if (const double jump = protocol.jump(stiffness, piece); jump != 0) {
    const double half_width = instant(piece, stepper_->time()).half_width;
    progress_.works.trap += mean_energy(jump, half_width, stepper_->moments(moments_));
  }
}

void PdeSolver::step_towards(double stop) {
  const bool stiffness_varies = problem_.protocol.varies(stiffness, piece_);
  if (!stiffness_varies && !ever_swims_) return stepper_->step_towards(stop);
  if (samples_.empty()) samples_.push_back(sample_moments());
  // Under a fast wave the density may ripple by less than the tolerance, and yet the ripple does
  // all the work. So the steps must resolve the wave itself.
  const std::size_t degree = problem_.protocol.terms(piece_) - 1;
  const double length = problem_.protocol.end(piece_) - problem_.protocol.begin(piece_);
  stepper_->step_towards(
      stop, in_a_wave_ && stiffness_varies ? 3 * length / static_cast<double>(degree) : HUGE_VAL);
  if (samples_.size() == 3) samples_.erase(samples_.begin());
  samples_.push_back(sample_moments());
  const Works works = works_in_last_step(samples_, problem_.protocol, piece_, problem_.envelope);
  progress_.works.trap += works.trap;
  progress_.works.propulsion += works.propulsion;
}

void PdeSolver::record_frame() {
  const std::vector<double> state = stepper_->state();
  const auto [controls, half_width, growth] = instant(piece_, stepper_->time());
  const std::vector<double> density = scheme_->density_on(problem_.grid, state, half_width);
  PdeResult& result = progress_.result;
  result.density.insert(result.density.end(), density.begin(), density.end());
  const MeshMoments moments = stepper_->moments(MeshMoments().size());
  const auto [work, active_work] = progress_.works;
  const double stored_energy =
      mean_energy(controls[stiffness], half_width, moments) - progress_.first_energy;
  result.variance.push_back(square(half_width) * moments[MeshMoments::y2]);
  result.mean_work.push_back(work);
  if (result.mean_heat.size() + 1 == result.mean_work.size()) {  // a checkpoint may lack these
    result.fourth_moment.push_back(square(square(half_width)) * moments[MeshMoments::y4]);
    result.mean_position.insert(result.mean_position.end(), problem_.envelope.model().dimension(),
                                half_width * moments[MeshMoments::y]);
    result.mean_active_work.push_back(active_work);
    result.mean_heat.push_back(work + active_work - stored_energy);
  }
  result.mass.push_back(scheme_->mass(state));

  const std::vector<double> near_target =
      distance_grid_ == problem_.grid ? density
                                      : scheme_->density_on(distance_grid_, state, half_width);
  const double beyond =
      result.mass.back() -
      std::accumulate(near_target.begin(), near_target.end(), 0.0) * distance_grid_.spacing();
  result.distance_to_target.push_back(l1_distance(distance_grid_, near_target, target_) +
                                      std::abs(beyond));
}

void PdeSolver::advance(const std::function<bool()>& pause) {
  progress_.result.density.reserve(problem_.frames.size() * 2 * problem_.grid.cells);
  while (!finished()) {
    const double frame = problem_.frames[progress_.result.variance.size()];
    const double piece_end = problem_.protocol.end(piece_);
    if (stepper_->time() < frame) step_towards(std::min(frame, piece_end));
    if (stepper_->time() == piece_end) enter_piece(piece_ + 1);
    if (stepper_->time() == frame) record_frame();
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
  progress_.time = stepper_->time();
  progress_.next_step = stepper_->next_step();
  return progress_;
}

PdeResult solve_pde(const Communicator& ranks, const PdeProblem& problem) {
  SteadyStates steady(ranks, problem.protocol.transition(), problem.grid);
  PdeSolver solver(ranks, problem, steady);
  solver.advance(interruption_wanted);
  if (!solver.finished()) throw Interrupted();
  return solver.progress().result;
}

double arrival_distance(const Protocol& protocol) {
  const std::array frames{protocol.duration()};
  const Envelope envelope(protocol, frames[0]);
  Grid grid = default_grid(std::array{&envelope});
  grid.cells = std::max<std::size_t>(grid.cells, 600);  // a coarser grid would hide some of it
  return solve_pde(Communicator(), {protocol, envelope, frames, grid}).distance_to_target[0];
}

}  // namespace tumble
