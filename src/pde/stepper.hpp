// Adaptive time stepping of the discretised equations, by PETSc's TS. The default is the implicit
// part of Kennedy and Carpenter's additive Runge-Kutta method of order 5 (TSARKIMEX5), which is
// L-stable. The explicit method is that of Bogacki and Shampine, of order 3 (TSRK3BS).
#pragma once

#include <petscts.h>

#include <cmath>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "parallel/communicator.hpp"
#include "parallel/petsc.hpp"
#include "pde/equations.hpp"

namespace tumble {

/// The time steps cannot follow the solution.
class StepFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// All ranks of the communicator make the same calls. The defaults are set first and PETSc's
/// options are read last, so that every choice here can be overridden. PETSc holds pointers to
/// the stepper, whose `PetscOwner`s keep it from being copied or moved.
class Stepper {
 public:
  /// The equations must outlive it.
  Stepper(const Communicator& ranks, Equations& equations, const TimeStepping& stepping);

  /// The state may be whole, or this rank's part.
  void reset(double time, std::span<const double> state, double next_step);

  [[nodiscard]] bool is_explicit() const { return matrix_ == nullptr; }

  /// Follows `schedule` from now on. It must be smooth for as long as it is in use.
  void follow(Schedule schedule);

  /// Takes one accepted step, which ends at `stop` or before it, and is at most about `longest`.
  void step_towards(double stop, double longest = HUGE_VAL);

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] double next_step() const { return next_step_; }

  /// The state, and its time derivative.
  [[nodiscard]] Vec state() const { return state_; }
  [[nodiscard]] Vec rate();

  /// Honours -ts_view.
  void view_if_asked() const;

 private:
  void choose_method(const TimeStepping& stepping);
  void control_steps(const TimeStepping& stepping);
  void connect_equations();
  void prepare(double t);
  void compute_rates(double t, Vec state, Vec rate);
  [[nodiscard]] bool acceptable(double t, Vec stage) const;

  Equations& equations_;
  double stability_limit_;
  Schedule schedule_;
  std::optional<double> prepared_time_;  ///< of the instant that the equations have
  double time_ = 0;
  double next_step_ = 0;
  std::optional<double> chosen_step_;  ///< the first one, if an option sets it
  int stalled_steps_ = 0;              ///< in a row

  OwnedVec state_;
  OwnedVec scratch_;
  Mat matrix_ = nullptr;  ///< owned by the equations
  PetscOwner<TS, TSDestroy> ts_;
};

/// About the number of explicit steps that stability demands up to the time `end`, from so many
/// samples of `Equations::fastest_rate`.
double stable_steps(double end, int samples, const std::function<double(double t)>& fastest_rate);

/// The number of cells that each of so many ranks holds along an axis, as a DMDA takes them.
std::vector<PetscInt> shares_of(std::size_t cells, std::size_t parts);

/// Collective: all entries of a vector, on every rank.
std::vector<double> all_entries(const Communicator& ranks, Vec vector);

}  // namespace tumble
