#include "pde/stepper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "numerics/error.hpp"

namespace tumble {
namespace {

/// A step that gains less than this part of the way to its stop has stalled. The transient after a
/// quench may need many such steps, so only a very long run of them is a failure.
constexpr double stalled_fraction = 1e-6;
constexpr int most_stalled_steps = 20'000;

/// Times that differ by this relative amount differ only by rounding.
constexpr double time_rounding = 1e-15;

/// A step may be stretched by this part of itself, if that saves one on the way to a stop.
constexpr double most_stretch = 0.05;

std::size_t first_entry(Vec vector) {
  PetscInt first = 0;
  check(VecGetOwnershipRange(vector, &first, nullptr));
  return static_cast<std::size_t>(first);
}

Stepper& stepper_of(void* context) { return *static_cast<Stepper*>(context); }

template <typename... Names>
bool has_type(TS ts, const Names&... names) {
  PetscBool found = PETSC_FALSE;
  check(PetscObjectTypeCompareAny(reinterpret_cast<PetscObject>(ts), &found, names..., ""));
  return found == PETSC_TRUE;
}

}  // namespace

Stepper::Stepper(const Communicator& ranks, Equations& equations, const TimeStepping& stepping)
    : equations_(equations), stability_limit_(stepping.stability_limit) {
  check(DMCreateGlobalVector(equations.layout(), state_.receive()));
  check(DMCreateGlobalVector(equations.layout(), scratch_.receive()));
  check(TSCreate(ranks.handle(), ts_.receive()));
  check(TSSetDM(ts_, equations.layout()));
  check(TSSetSolution(ts_, state_));
  choose_method(stepping);
  control_steps(stepping);
  // The option for the first step has had two names, so see what PETSc makes of it.
  constexpr PetscReal not_chosen = PETSC_MAX_REAL;
  check(TSSetTimeStep(ts_, not_chosen));
  check(TSSetFromOptions(ts_));
  const PetscReal step = get_from(ts_, TSGetTimeStep);
  if (step != not_chosen) chosen_step_ = step;
  connect_equations();
}

void Stepper::control_steps(const TimeStepping& stepping) {
  check(TSSetMaxTime(ts_, PETSC_MAX_REAL / 2));
  check(TSSetExactFinalTime(ts_, TS_EXACTFINALTIME_STEPOVER));  // step_towards lands by itself
  check(TSSetTolerances(ts_, stepping.tolerance, nullptr, stepping.tolerance, nullptr));
  check(TSSetMaxSNESFailures(ts_, -1));
  check(TSSetMaxStepRejections(ts_, 60));  // enough to halve a step down to rounding
  check(TSSetErrorIfStepFails(ts_, PETSC_FALSE));
  // The error estimate cannot foresee that a step will be rejected for a negative density. So a
  // step at most doubles, is halved by such a rejection, and then does not grow for four steps.
  TSAdapt adapt = get_from(ts_, TSGetAdapt);
  check(TSAdaptSetClip(adapt, 0.1, 2));
  check(TSAdaptSetScaleSolveFailed(adapt, 0.5));
  check(TSAdaptSetTimeStepIncreaseDelay(adapt, 4));
  // A smooth solution allows steps so long that their error is underestimated. PETSc's default
  // safety factor is 0.9.
  if (stepping.smooth) check(TSAdaptSetSafety(adapt, 0.6, PETSC_DEFAULT));
}

void Stepper::choose_method(const TimeStepping& stepping) {
  if (stepping.prefer_explicit && !has_petsc_option("-ts_type")) {
    check(TSSetType(ts_, TSRK));
    check(TSRKSetType(ts_, TSRK3BS));
    return;
  }
  // An L-stable method's step does not have to shrink with the cells.
  check(TSSetType(ts_, TSARKIMEX));
  check(TSARKIMEXSetType(ts_, TSARKIMEX5));
  check(TSARKIMEXSetFullyImplicit(ts_, PETSC_TRUE));
  equations_.choose_solvers(get_from(ts_, TSGetSNES), stepping.tolerance);
}

/// This comes after the options, since one that changes the type of a PETSc object drops its
/// callbacks.
void Stepper::connect_equations() {
  check(TSSetApplicationContext(ts_, this));
  TSAdapt adapt = get_from(ts_, TSGetAdapt);
  check(TSAdaptSetCheckStage(adapt, [](TSAdapt, TS ts, PetscReal t, Vec stage, PetscBool* accept) {
    return petsc_callback([&] {
      void* context = nullptr;
      check(TSGetApplicationContext(ts, &context));
      *accept = stepper_of(context).acceptable(t, stage) ? PETSC_TRUE : PETSC_FALSE;
    });
  }));

  for (const char* unfit : {TSALPHA2, TSDISCGRAD, TSMIMEX}) {  // which would crash
    if (has_type(ts_, unfit))
      throw UsageError(fmt::format("-ts_type {} is for another form of equation", unfit));
  }
  if (has_type(ts_, TSRK, TSEULER, TSSSP)) {
    const auto rates = [](TS, PetscReal t, Vec state, Vec rate, void* context) {
      return petsc_callback([&] { stepper_of(context).compute_rates(t, state, rate); });
    };
    check(TSSetRHSFunction(ts_, nullptr, rates, this));
    return;
  }
  const auto residual = [](TS, PetscReal t, Vec state, Vec rate, Vec result, void* context) {
    return petsc_callback([&] {
      stepper_of(context).compute_rates(t, state, result);
      check(VecAYPX(result, -1, rate));
    });
  };
  const auto jacobian = [](TS, PetscReal t, Vec state, Vec, PetscReal shift, Mat operation, Mat,
                           void* context) {
    return petsc_callback([&] {
      stepper_of(context).prepare(t);
      stepper_of(context).equations_.fill_matrix(state, shift);
      if (operation == stepper_of(context).matrix_) return;
      finish_assembly(operation);  // matrix-free, by an option
    });
  };
  matrix_ = equations_.create_matrix();
  check(TSSetIFunction(ts_, nullptr, residual, this));
  check(TSSetIJacobian(ts_, matrix_, matrix_, jacobian, this));
}

void Stepper::prepare(double t) {
  // For the first slope after a restart, PETSc 3.21 passes the time of its last stage, or 0.
  t = std::max(t, time_);
  if (prepared_time_ != t) equations_.set_instant(schedule_(t));
  prepared_time_ = t;
}

void Stepper::compute_rates(double t, Vec state, Vec rate) {
  prepare(t);
  equations_.rates(state, rate);
}

bool Stepper::acceptable(double t, Vec stage) const {
  // Only the stage at the step's end is a solution; the others are of low order.
  const PetscReal step = get_from(ts_, TSGetTimeStep);
  return t < time_ + 0.999 * step || equations_.acceptable(stage, state_);
}

void Stepper::reset(double time, std::span<const double> state, double next_step) {
  const std::size_t own = Entries<const double>(state_).values().size();
  std::ranges::copy(state.subspan(state.size() == own ? 0 : first_entry(state_), own),
                    Entries<double>(state_).values().begin());
  equations_.adapt_to(state_);
  time_ = time;
  next_step_ = chosen_step_.value_or(next_step);
}

void Stepper::follow(Schedule schedule) {
  schedule_ = std::move(schedule);
  prepared_time_.reset();
  check(TSRestartStep(ts_));
}

void Stepper::step_towards(double stop, double longest) {
  const double remaining = stop - time_;
  if (remaining < 10 * time_rounding * stop) {
    time_ = stop;
    return;
  }
  if (is_explicit() && stability_limit_ < HUGE_VAL) {
    if (!prepared_time_) prepare(time_);
    longest = std::min(longest, stability_limit_ / equations_.fastest_rate());
  }
  next_step_ = std::min(next_step_, longest);
  const double step = remaining / std::max(1.0, std::ceil(remaining / next_step_ - most_stretch));
  const PetscInt steps = get_from(ts_, TSGetStepNumber);
  const PetscInt most_steps = get_from(ts_, TSGetMaxSteps);
  check(TSMonitor(ts_, steps, time_, state_));
  check(TSSetTime(ts_, time_));
  check(TSSetTimeStep(ts_, step));
  check(TSStep(ts_));

  PetscReal size = 0;
  const TSConvergedReason reason = get_from(ts_, TSGetConvergedReason);
  const PetscReal reached = get_from(ts_, TSGetTime);
  const PetscReal proposed = get_from(ts_, TSGetTimeStep);
  check(VecNorm(state_, NORM_1, &size));
  stalled_steps_ = reached - time_ < stalled_fraction * remaining ? stalled_steps_ + 1 : 0;
  const char* fault = nullptr;
  if (reached <= time_ || stalled_steps_ > most_stalled_steps)
    fault = "its steps have all but vanished";
  if (!std::isfinite(size)) fault = "the solution blew up";
  if (reason < 0) fault = TSConvergedReasons[reason];
  if (steps >= most_steps) fault = "-ts_max_steps is used up";
  if (fault != nullptr) {
    const std::string message = fmt::format(
        "the PDE's time stepper failed at t = {:.6g} ({}). Try a finer mesh, a looser "
        "grid.tolerance, or other PETSc options.",
        time_, fault);
    if (steps >= most_steps) throw std::runtime_error(message);
    throw StepFailure(message);
  }
  // A step that was cut short to land on `stop` says little about how long the next may be.
  const bool landed = reached >= stop - time_rounding * stop;
  next_step_ =
      proposed >= step && step < next_step_ / 2 ? std::max(proposed, next_step_) : proposed;
  time_ = landed ? stop : reached;
  if (equations_.adapt_to(state_)) check(TSRestartStep(ts_));
}

Vec Stepper::rate() {
  compute_rates(time_, state_, scratch_);
  return scratch_;
}

void Stepper::view_if_asked() const { check(TSViewFromOptions(ts_, nullptr, "-ts_view")); }

double stable_steps(double end, int samples, const std::function<double(double t)>& fastest_rate) {
  constexpr double stability_limit = 2.5;  // of a Runge-Kutta method of order 3
  double steps = 0;
  for (int i = 0; i < samples; ++i)
    steps += fastest_rate(end * (i + 0.5) / samples) / stability_limit * end / samples;
  return steps;
}

std::vector<PetscInt> shares_of(std::size_t cells, std::size_t parts) {
  std::vector<PetscInt> sizes;
  for (std::size_t part = 0; part < parts; ++part)
    sizes.push_back(static_cast<PetscInt>(
        share_of({0, cells}, static_cast<int>(part), static_cast<int>(parts)).size()));
  return sizes;
}

std::vector<double> all_entries(const Communicator& ranks, Vec vector) {
  std::vector<double> whole(get_from(vector, VecGetSize));
  std::ranges::copy(Entries<const double>(vector).values(), &whole[first_entry(vector)]);
  ranks.sum(whole);
  return whole;
}

}  // namespace tumble
