// Adaptive time stepping of the equations, by PETSc's TS.
#pragma once

#include <petscts.h>

#include <cmath>
#include <functional>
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
/// options are read last, so that every choice here can be overridden.
class Stepper {
 public:
  using Schedule = std::function<Instant(double t)>;

  struct Method {
    double tolerance;
    bool smooth;  ///< whether the density is
    bool prefer_explicit = false;
  };

  /// The equations must outlive it.
  Stepper(const Communicator& ranks, Equations& equations, const Method& method);
  Stepper(const Stepper&) = delete;  // PETSc holds pointers to it
  Stepper& operator=(const Stepper&) = delete;

  /// Sets the time, and this rank's part of the state.
  void reset(double time, std::span<const double> state, double next_step);

  /// That part of a whole state.
  [[nodiscard]] std::span<const double> own_part(std::span<const double> state) const;

  [[nodiscard]] bool is_explicit() const { return matrix_ == nullptr; }

  /// Follows `schedule` from now on. It must be smooth for as long as it is in use.
  void follow(Schedule schedule);

  /// Takes one accepted step, which ends at `stop` or before it, and is at most about `longest`.
  void step_towards(double stop, double longest = HUGE_VAL);

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] double next_step() const { return next_step_; }

  /// The whole state, on every rank.
  [[nodiscard]] std::vector<double> state() const;

  /// This rank's part of the state, and of its time derivative.
  [[nodiscard]] Vec vector() const { return state_; }
  [[nodiscard]] Vec rate_vector();

  /// Honours -ts_view.
  void view_if_asked() const;

 private:
  void choose_method(const Method& method);
  void control_steps(const Method& method);
  void connect_equations();
  void prepare(double t);
  void compute_rates(double t, Vec state, Vec rate);
  [[nodiscard]] bool acceptable(double t, Vec stage) const;
  [[nodiscard]] std::size_t first_unknown() const;

  Communicator ranks_;
  Equations& equations_;
  Schedule schedule_;
  std::optional<double> prepared_time_;
  double time_ = 0;
  double next_step_ = 0;
  std::optional<double> chosen_step_;  ///< the first one, by an option
  int crawling_steps_ = 0;             ///< in a row

  OwnedVec state_;
  OwnedVec scratch_;
  Mat matrix_ = nullptr;  ///< the equations'
  PetscOwner<TS, TSDestroy> ts_;
};

}  // namespace tumble
