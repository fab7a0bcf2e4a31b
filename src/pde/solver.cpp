#include "pde/solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "numerics/interruption.hpp"
#include "pde/stepper.hpp"

namespace tumble {
namespace {

/// A trap whose controls swing more often than this counts as a wave. Error control resolves a few
/// swings by itself, with longer steps.
constexpr double most_swings = 20;

/// A stride spans at most so many of a piece's polynomial degrees. A Chebyshev series has at least
/// pi terms for each period of a wave, and usually several times that.
constexpr double degrees_per_stride = 3;

bool is_a_wave(const Protocol& protocol) {
  return std::ranges::any_of(
      protocol.transition().model.trap_controls(),
      [&](const Control& control) { return protocol.swings(control) > most_swings; });
}

}  // namespace

PdeSolver::PdeSolver(PdeMethod& method, const PdeProblem& problem, PdeProgress progress)
    : ranks_(method.team().ranks),
      problem_(problem),
      is_a_wave_(is_a_wave(problem.protocol)),
      progress_(std::move(progress)),
      discrete_(method.discretise(problem_)) {
  progress_.mesh = discrete_->first_mesh(progress_.mesh);
  if (progress_.state.empty()) {
    begin(progress_.mesh);
    return;
  }
  try {
    set_up();
  } catch (const ModesFilled& error) {
    begin(discrete_->with_more_modes(error));
  }
}

PdeSolver::~PdeSolver() = default;

/// Starts from t = 0, on this mesh or on a better one.
void PdeSolver::begin(const PdeMesh& mesh) {
  const Transition& transition = problem_.protocol.transition();
  progress_ = std::visit([&](const SteadyStart&) { return discrete_->steady_start(mesh); },
                         transition.model.start);
  set_up();
  Instant before = discrete_->instant(piece_, 0);
  before.controls = transition.initial;
  progress_.first_energy = discrete_->functionals().energy(before, values());
  add_work_of_jump();
}

/// Builds the equations on the mesh of `progress_`, and hands its state to a new stepper.
void PdeSolver::set_up() {
  stepper_.reset();
  discrete_->set_mesh(progress_.mesh);
  stepping_ = discrete_->time_stepping();
  stepper_ = std::make_unique<Stepper>(ranks_, discrete_->equations(), stepping_);
  stepper_->reset(progress_.time, std::exchange(progress_.state, {}), progress_.next_step);
  discrete_->accept(stepper_->state());
  enter_piece(problem_.protocol.piece_at(progress_.time));
}

void PdeSolver::enter_piece(std::size_t piece) {
  piece_ = piece;
  stepper_->follow(schedule());
  samples_.clear();
}

Schedule PdeSolver::schedule() const {
  return [this, piece = piece_](double t) { return discrete_->instant(piece, t); };
}

/// The functionals of the present state.
FunctionalValues PdeSolver::values() const {
  return discrete_->functionals().of(stepper_->state());
}

/// Whether the trap jumps at the present time.
bool PdeSolver::at_jump() const {
  return progress_.time == problem_.protocol.begin(piece_) && problem_.protocol.trap_jumps(piece_);
}

void PdeSolver::add_work_of_jump() {
  if (!at_jump()) return;
  progress_.works.trap += discrete_->functionals().work_of_jump(
      problem_.protocol.before(piece_), discrete_->instant(piece_, progress_.time), values());
}

/// Under a fast wave the density may ripple by less than the tolerance, and yet the ripple does all
/// the work. So the strides must resolve the wave itself. Nor may a moving well pass unseen.
double PdeSolver::longest_stride() const {
  const Protocol& protocol = problem_.protocol;
  const double passage = problem_.envelope.passage_time(piece_);
  if (!stepping_.resolve_every_piece && !(is_a_wave_ && protocol.trap_varies(piece_)))
    return passage;
  const auto degree = static_cast<double>(std::max<std::size_t>(protocol.terms(piece_), 2) - 1);
  return std::min(passage,
                  degrees_per_stride * (protocol.end(piece_) - protocol.begin(piece_)) / degree);
}

void PdeSolver::take_sample() {
  if (samples_.size() == 3) samples_.erase(samples_.begin());
  samples_.push_back({stepper_->time(), values(), discrete_->functionals().of(stepper_->rate())});
}

/// Returns false if the mesh proved too coarse or too narrow. The solver is then on a better one,
/// at the beginning of the stride if the discretisation can remap a state, or else at t = 0.
bool PdeSolver::take_stride(double stop, const std::function<bool()>& pause) {
  const bool does_work =
      progress_.time < stop && (ever_swims_ || problem_.protocol.trap_varies(piece_));
  if (does_work && samples_.empty()) take_sample();
  const int steps = stepper_->is_explicit() ? stepping_.explicit_stride : 1;
  try {
    for (int step = 1; stepper_->time() < stop; ++step) {
      stepper_->step_towards(stop, longest_stride() / steps);
      ++progress_.result.steps;
      if (step == steps || ranks_.any(pause())) break;
    }
  } catch (const ModesFilled& error) {
    begin(discrete_->with_more_modes(error));
    return false;
  }
  auto [error, better] = discrete_->check_mesh(stepper_->state());
  if (stop == 0) better.reset();  // a frame at t = 0 is on the mesh of the start
  if (auto remapped = better ? discrete_->remap(*better) : std::nullopt) {
    progress_.mesh = *better;
    progress_.state = std::move(*remapped);
    set_up();
    return false;
  }

  // The stride is completed even before a fresh start, which may be Interrupted.
  if (does_work) take_sample();
  discrete_->accept(stepper_->state());
  if (does_work)
    add_works({problem_.protocol, piece_, schedule(), progress_.time, stepper_->time(),
               HermiteCurve(samples_)},
              discrete_->functionals(), progress_.works);
  progress_.time = stepper_->time();
  progress_.next_step = stepper_->next_step();
  if (better)
    begin(*better);
  else
    progress_.result.note(error);
  return !better;
}

std::optional<PatchField> PdeSolver::record_frame() {
  const Instant now = discrete_->instant(piece_, progress_.time);
  PdeResult& result = progress_.result;
  std::optional<PatchField> fields = discrete_->record_frame(now, stepper_->state(), result);

  const Functionals& functionals = discrete_->functionals();
  const double energy =
      at_jump() ? functionals.energy_after_jump(problem_.protocol.before(piece_), now, values())
                : functionals.energy(now, values());
  const auto [work, active_work] = progress_.works;
  result.mean_work.push_back(work);
  result.mean_active_work.push_back(active_work);
  result.mean_heat.push_back(work + active_work -
                             (energy - progress_.first_energy));  // the first law
  if (finished()) stepper_->view_if_asked();
  return fields;
}

std::optional<PatchField> PdeSolver::advance(const std::function<bool()>& pause) {
  while (!finished()) {
    const double frame = problem_.frames[frames_done()];
    const double piece_end = problem_.protocol.end(piece_);
    if (take_stride(std::min(frame, piece_end), pause)) {
      if (progress_.time == piece_end) {
        enter_piece(piece_ + 1);
        add_work_of_jump();
      }
      if (auto fields = progress_.time == frame ? record_frame() : std::nullopt) return fields;
    }
    if (ranks_.any(pause())) break;
  }
  return std::nullopt;
}

PdeProgress PdeSolver::progress() const {
  PdeProgress progress = progress_;
  progress.state = discrete_->to_save(stepper_->state());
  return progress;
}

PdeResult solve_pde(const Communicator& ranks, const PdeProblem& problem, PdeProgress progress) {
  const std::unique_ptr<PdeMethod> method = make_pde_method(
      problem.envelope.model(), {ranks, {.rows = static_cast<std::size_t>(ranks.size())}});
  PdeSolver solver(*method, problem, std::move(progress));
  std::vector<PatchField> frames;
  while (auto fields = solver.advance(interruption_wanted)) frames.push_back(std::move(*fields));
  if (!solver.finished()) throw Interrupted();
  PdeResult result = solver.progress().result;
  for (const PatchField& fields : frames) gather_fields(ranks, fields, problem.grid, result);
  return result;
}

void gather_fields(const Communicator& ranks, const PatchField& own, const Grid& grid,
                   PdeResult& result) {
  const Share all{0, ranks.is_root() ? grid.cells : 0};
  const std::vector<double> fields = by_columns(fetch(ranks, own, {all, all}));
  const auto polarization = fields.begin() + static_cast<std::ptrdiff_t>(all.size() * all.size());
  result.density.insert(result.density.end(), fields.begin(), polarization);
  result.polarization.insert(result.polarization.end(), polarization, fields.end());
}

std::string describe_mesh_error(const PdeResult& result) {
  return fmt::format(
      "the PDE's density may be {:.1g} (L1) off, as no mesh within its limits did better. {}",
      result.mesh_error, result.mesh_advice);
}

}  // namespace tumble
