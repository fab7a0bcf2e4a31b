#include "pde/stepper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "pde/band_shell.hpp"

namespace tumble {
namespace {

/// A step that takes any cell below this is rejected. States are of order one.
constexpr double lowest_state = -10 * Fluxes::noise;

bool options_need_a_matrix() {
  constexpr std::array options{"-pc_type",
                               "-ksp_type",
                               "-snes_fd",
                               "-snes_mf",
                               "-snes_type",
                               "-snes_fd_color",
                               "-snes_mf_operator",
                               "-snes_test_jacobian",
                               "-snes_linesearch_type",
                               "-ksp_monitor_true_residual",
                               "-info"};
  return std::any_of(options.begin(), options.end(), has_petsc_option);
}

Stepper& stepper_of(void* context) { return *static_cast<Stepper*>(context); }

}  // namespace

Stepper::Stepper(const Communicator& ranks, const Mesh& mesh, const Model& model, double tolerance,
                 bool prefer_explicit)
    : ranks_(ranks),
      cells_(mesh.cells()),
      own_(share_of({0, cells_}, ranks.rank(), ranks.size())),
      assembled_(ranks.size() > 1 || options_need_a_matrix()),
      fluxes_(mesh, model, own_.begin, own_.end),
      band_(2 * own_.size()) {
  std::vector<PetscInt> shares(static_cast<std::size_t>(ranks.size()));
  for (int rank = 0; rank < ranks.size(); ++rank) {
    shares[rank] = static_cast<PetscInt>(share_of({0, cells_}, rank, ranks.size()).size());
  }
  check(DMDACreate1d(ranks.handle(), DM_BOUNDARY_GHOSTED, static_cast<PetscInt>(cells_), 2,
                     Fluxes::ghosts, shares.data(), grid_.receive()));
  check(DMSetUp(grid_));
  check(DMCreateGlobalVector(grid_, state_.receive()));
  check(DMCreateGlobalVector(grid_, scratch_.receive()));
  check(DMCreateLocalVector(grid_, ghosted_.receive()));
  check(TSCreate(ranks.handle(), ts_.receive()));
  check(TSSetDM(ts_, grid_));
  check(TSSetSolution(ts_, state_));
  choose_method(prefer_explicit);
  control_steps(mesh, tolerance);
  // The option for the first step has had two names, so see what PETSc makes of it.
  constexpr PetscReal not_chosen = PETSC_MAX_REAL;
  PetscReal step = 0;
  check(TSSetTimeStep(ts_, not_chosen));
  check(TSSetFromOptions(ts_));
  check(TSGetTimeStep(ts_, &step));
  if (step != not_chosen) chosen_step_ = step;
  connect_equations();
}

void Stepper::control_steps(const Mesh& mesh, double tolerance) {
  check(TSSetMaxTime(ts_, PETSC_MAX_REAL / 2));
  check(TSSetExactFinalTime(ts_, TS_EXACTFINALTIME_STEPOVER));  // step_towards lands by itself
  check(TSSetTolerances(ts_, tolerance, nullptr, tolerance, nullptr));
  check(TSSetMaxSNESFailures(ts_, -1));
  check(TSSetMaxStepRejections(ts_, 60));
  check(TSSetErrorIfStepFails(ts_, PETSC_FALSE));
  // The error estimate cannot foresee a step's rejection for its sign, so steps grow cautiously.
  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts_, &adapt));
  check(TSAdaptSetClip(adapt, 0.1, 2));
  check(TSAdaptSetScaleSolveFailed(adapt, 0.5));
  check(TSAdaptSetTimeStepIncreaseDelay(adapt, 4));
  // A smooth solution allows steps so long that the estimate runs low.
  if (!mesh.stretched()) check(TSAdaptSetSafety(adapt, 0.6, PETSC_DEFAULT));
}

void Stepper::choose_method(bool prefer_explicit) {
  if (prefer_explicit && !has_petsc_option("-ts_type")) {
    check(TSSetType(ts_, TSRK));
    check(TSRKSetType(ts_, TSRK3BS));
    return;
  }
  // Order 5 and L-stable, so that the step does not shrink with the cells.
  check(TSSetType(ts_, TSARKIMEX));
  check(TSARKIMEXSetType(ts_, TSARKIMEX5));
  check(TSARKIMEXSetFullyImplicit(ts_, PETSC_TRUE));

  // The equations are linear but for the bound on the fluxes, so one Newton step is the rule.
  SNES newton = nullptr;
  SNESLineSearch search = nullptr;
  KSP krylov = nullptr;
  PC preconditioner = nullptr;
  check(TSGetSNES(ts_, &newton));
  check(SNESSetType(newton, SNESNEWTONLS));
  check(SNESSetTolerances(newton, 1e-50, 1e-8, 1e-13, 15, -1));
  check(SNESSetForceIteration(newton, PETSC_TRUE));
  check(SNESGetLineSearch(newton, &search));
  check(SNESLineSearchSetType(search, SNESLINESEARCHNONE));
  check(SNESGetKSP(newton, &krylov));
  check(KSPGetPC(krylov, &preconditioner));
  if (assembled_) {
    // What the linear solve leaves over is lost mass, hence the tight tolerance.
    check(KSPSetType(krylov, KSPGMRES));
    check(KSPSetTolerances(krylov, 1e-12, PETSC_DEFAULT, PETSC_DEFAULT, 500));
    check(PCSetType(preconditioner, PCASM));  // ILU(0) of a full band is exact on each rank
    return;
  }
  check(KSPSetType(krylov, KSPPREONLY));
  precondition_by_band(preconditioner, band_);
}

/// After the options, since one that changes the type of a PETSc object drops its callbacks.
void Stepper::connect_equations() {
  check(TSSetApplicationContext(ts_, this));
  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts_, &adapt));
  check(TSAdaptSetCheckStage(adapt, [](TSAdapt, TS ts, PetscReal t, Vec stage, PetscBool* accept) {
    return petsc_callback([&] {
      void* context = nullptr;
      check(TSGetApplicationContext(ts, &context));
      *accept = stepper_of(context).acceptable(t, stage) ? PETSC_TRUE : PETSC_FALSE;
    });
  }));

  PetscBool is_explicit = PETSC_FALSE;
  check(PetscObjectTypeCompareAny(reinterpret_cast<PetscObject>(static_cast<TS>(ts_)), &is_explicit,
                                  TSRK, TSEULER, TSSSP, ""));
  if (is_explicit == PETSC_TRUE) {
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
      stepper_of(context).compute_matrix(t, state, shift);
      if (operation == stepper_of(context).matrix_) return;
      check(MatAssemblyBegin(operation, MAT_FINAL_ASSEMBLY));  // matrix-free, by an option
      check(MatAssemblyEnd(operation, MAT_FINAL_ASSEMBLY));
    });
  };
  if (assembled_) {
    check(DMCreateMatrix(grid_, matrix_.receive()));
  } else {
    create_band_shell(ranks_.handle(), band_, matrix_.receive());
  }
  check(TSSetIFunction(ts_, nullptr, residual, this));
  check(TSSetIJacobian(ts_, matrix_, matrix_, jacobian, this));
}

void Stepper::prepare(double t, Vec state) {
  // For the first slope after a restart, PETSc 3.21 passes the time of its last stage, or 0.
  t = std::max(t, time_);
  if (prepared_time_ != t) fluxes_.set_instant(schedule_(t));
  prepared_time_ = t;
  check(DMGlobalToLocal(grid_, state, INSERT_VALUES, ghosted_));
}

void Stepper::compute_rates(double t, Vec state, Vec rate) {
  prepare(t, state);
  fluxes_.rates(Entries<const double>(ghosted_).values(), Entries<double>(rate).values());
}

void Stepper::compute_matrix(double t, Vec state, double shift) {
  prepare(t, state);
  fluxes_.stage_matrix(Entries<const double>(ghosted_).values(), shift, band_);
  if (!assembled_) return;
  constexpr auto half = static_cast<PetscInt>(BandMatrix::half_width);
  std::array<PetscInt, std::tuple_size_v<BandMatrix::Row>> columns{};
  for (std::size_t i = 0; i < band_.size(); ++i) {
    const auto row = static_cast<PetscInt>(2 * own_.begin + i);
    for (PetscInt j = 0; j <= 2 * half; ++j) {  // PETSc passes over negative columns
      columns[j] = row + j - half < static_cast<PetscInt>(2 * cells_) ? row + j - half : -1;
    }
    check(MatSetValues(matrix_, 1, &row, 2 * half + 1, columns.data(), band_.row(i).data(),
                       INSERT_VALUES));
  }
  check(MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY));
}

bool Stepper::acceptable(double t, Vec stage) const {
  // Only the stage at the step's end is a solution; the others are of low order.
  PetscReal step = 0;
  check(TSGetTimeStep(ts_, &step));
  if (t < time_ + 0.999 * step) return true;
  PetscReal lowest = 0;
  PetscReal lowest_before = 0;
  check(VecMin(stage, nullptr, &lowest));
  if (lowest >= lowest_state) return true;
  check(VecMin(state_, nullptr, &lowest_before));
  return lowest >= lowest_before + 1e-4 * lowest_state;
}

void Stepper::reset(double time, std::span<const double> state, double next_step) {
  const Entries<double> entries(state_);
  std::copy_n(&state[2 * own_.begin], entries.values().size(), entries.values().begin());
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
  if (remaining < 1e-14 * stop) {  // the gap between two times that differ by rounding
    time_ = stop;
    return;
  }
  next_step_ = std::min(next_step_, longest);
  const double step = remaining / std::max(1.0, std::ceil(remaining / next_step_ - 0.05));
  PetscInt steps = 0;
  PetscInt most_steps = 0;
  check(TSGetStepNumber(ts_, &steps));
  check(TSGetMaxSteps(ts_, &most_steps));
  check(TSMonitor(ts_, steps, time_, state_));
  check(TSSetTime(ts_, time_));
  check(TSSetTimeStep(ts_, step));
  check(TSStep(ts_));

  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  PetscReal reached = 0;
  PetscReal proposed = 0;
  PetscReal size = 0;
  check(TSGetConvergedReason(ts_, &reason));
  check(TSGetTime(ts_, &reached));
  check(TSGetTimeStep(ts_, &proposed));
  check(VecNorm(state_, NORM_1, &size));
  crawling_steps_ = reached - time_ < 1e-6 * remaining ? crawling_steps_ + 1 : 0;
  const char* fault = nullptr;
  if (reached <= time_ || crawling_steps_ > 20'000) fault = "its steps have all but vanished";
  if (!std::isfinite(size)) fault = "the solution blew up";
  if (reason < 0) fault = TSConvergedReasons[reason];
  if (steps >= most_steps) fault = "-ts_max_steps is used up";
  if (fault != nullptr) {
    throw std::runtime_error(fmt::format(
        "the PDE's time stepper failed at t = {:.6g} ({}). Try more grid.cells, a looser "
        "grid.tolerance, or other PETSc options.",
        time_, fault));
  }
  // A step that was cut short to land on `stop` says little about how long the next may be.
  const bool landed = reached >= stop - 1e-15 * stop;
  next_step_ =
      proposed >= step && step < next_step_ / 2 ? std::max(proposed, next_step_) : proposed;
  time_ = landed ? stop : reached;
}

std::vector<double> Stepper::state() const {
  std::vector<double> whole(2 * cells_);
  const Entries<const double> entries(state_);
  std::copy(entries.values().begin(), entries.values().end(), &whole[2 * own_.begin]);
  ranks_.sum(whole);
  return whole;
}

void Stepper::weigh(Vec vector, Weights weights, std::span<double> sums) const {
  const Entries<const double> entries(vector);
  const std::span<const double> values = entries.values();
  for (std::size_t row = 0; row < weights.size(); ++row) {
    double sum = 0;
    for (std::size_t i = 0; i < own_.size(); ++i) {
      sum += weights[row][own_.begin + i] * (values[2 * i] + values[2 * i + 1]);
    }
    sums[row] = sum;
  }
  ranks_.sum(sums.first(weights.size()));
}

void Stepper::weighted_state(Weights weights, std::span<double> sums) const {
  weigh(state_, weights, sums);
}

void Stepper::weighted_rate(Weights weights, std::span<double> sums) {
  compute_rates(time_, state_, scratch_);
  weigh(scratch_, weights, sums);
}

void Stepper::view_if_asked() const { check(TSViewFromOptions(ts_, nullptr, "-ts_view")); }

}  // namespace tumble
