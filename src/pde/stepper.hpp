// Adaptive time stepping of the finite-volume equations, by PETSc's TS on a DMDA.
#pragma once

#include <petscdmda.h>
#include <petscts.h>

#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "parallel/communicator.hpp"
#include "parallel/petsc.hpp"
#include "pde/fluxes.hpp"

namespace tumble {

/// All ranks of the communicator make the same calls. The defaults are set first and PETSc's
/// options are read last, so that every choice here can be overridden.
class Stepper {
 public:
  using Schedule = std::function<Instant(double t)>;

  /// The method is implicit, unless `prefer_explicit`.
  Stepper(const Communicator& ranks, const Mesh& mesh, const Model& model, double tolerance,
          bool prefer_explicit);
  Stepper(const Stepper&) = delete;  // PETSc holds pointers to it
  Stepper& operator=(const Stepper&) = delete;

  /// Sets the time and the whole state; each rank takes its own cells.
  void reset(double time, std::span<const double> state, double next_step);

  /// Follows `schedule` from now on. It must be smooth for as long as it is in use.
  void follow(Schedule schedule);

  /// Takes one accepted step, which ends at `stop` or before it, and is at most about `longest`.
  void step_towards(double stop, double longest = HUGE_VAL);

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] double next_step() const { return next_step_; }

  /// The whole state, on every rank.
  [[nodiscard]] std::vector<double> state() const;

  /// Sums over both directions of the state, or of its time derivative. There is one for each row
  /// of weights, and a row has a weight for each cell of the whole mesh.
  using Weights = std::span<const std::vector<double>>;
  void weighted_state(Weights weights, std::span<double> sums) const;
  void weighted_rate(Weights weights, std::span<double> sums);

  /// Honours -ts_view.
  void view_if_asked() const;

 private:
  void choose_method(bool prefer_explicit);
  void control_steps(const Mesh& mesh, double tolerance);
  void connect_equations();
  void prepare(double t, Vec state);
  void compute_rates(double t, Vec state, Vec rate);
  void compute_matrix(double t, Vec state, double shift);
  [[nodiscard]] bool acceptable(double t, Vec stage) const;
  void weigh(Vec vector, Weights weights, std::span<double> sums) const;

  Communicator ranks_;
  std::size_t cells_;
  Share own_;
  bool assembled_;  ///< whether PETSc solves the stages, with a matrix of its own
  Fluxes fluxes_;
  BandMatrix band_;
  Schedule schedule_;
  std::optional<double> prepared_time_;
  double time_ = 0;
  double next_step_ = 0;
  std::optional<double> chosen_step_;  ///< the first one, by an option
  int crawling_steps_ = 0;             ///< in a row

  PetscOwner<DM, DMDestroy> grid_;
  OwnedVec state_;
  OwnedVec ghosted_;
  OwnedVec scratch_;
  PetscOwner<Mat, MatDestroy> matrix_;
  PetscOwner<TS, TSDestroy> ts_;
};

}  // namespace tumble
