// The Fokker-Planck operator on a mesh. By the method of lines it gives the system of ordinary
// differential equations d(state)/dt = rates(state), which the stepper integrates.
#pragma once

#include <petscdm.h>
#include <petscsnes.h>

#include <cmath>
#include <functional>
#include <stdexcept>

#include "model/controls.hpp"

namespace tumble {

/// All that the operator depends on at one time: the controls, and where the mesh is.
struct Instant {
  Controls controls;
  double half_width = 0;  ///< of the mesh
  double growth = 0;      ///< the half-width's rate of change
  double middle = 0;
  double velocity = 0;                ///< of the middle
  double highest_energy = -HUGE_VAL;  ///< that particles can have, if more than in a steady state
};

using Schedule = std::function<Instant(double t)>;

/// The equations for a steady state are singular.
class NoSteadyState : public std::runtime_error {
 public:
  NoSteadyState() : std::runtime_error("the PDE has no single steady state.") {}
};

/// The solution needs more modes of the propulsion than the mesh has.
class ModesFilled : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// How a discretisation asks for its equations to be integrated in time.
struct TimeStepping {
  double tolerance;
  bool smooth;  ///< whether the density has no sharp edges
  bool prefer_explicit = false;
  /// The largest product of an explicit step and `Equations::fastest_rate`. Without one, error
  /// control has to find the limit of stability.
  double stability_limit = HUGE_VAL;
  /// The number of explicit steps in a stride. The driver checks the mesh and integrates the works
  /// once for each stride. An implicit step is a stride by itself.
  int explicit_stride = 1;
  /// Whether strides resolve every piece of a protocol, and not only those of a fast wave.
  bool resolve_every_piece = false;
};

/// All of its ranks make the same calls. It serves one stepper.
class Equations {
 public:
  virtual ~Equations() = default;

  [[nodiscard]] virtual DM layout() const = 0;

  virtual void set_instant(const Instant& instant) = 0;
  virtual void rates(Vec state, Vec rate) = 0;

  /// A bound on the spectral radius of the operator.
  [[nodiscard]] virtual double fastest_rate() const = 0;

  /// Sets the defaults for the implicit stages, whose matrix is shift * I - d(rate)/d(state).
  virtual void choose_solvers(SNES solver, double tolerance) = 0;
  virtual Mat create_matrix() = 0;
  virtual void fill_matrix(Vec state, double shift) = 0;

  /// Whether a step may end in this state, if its error is small enough.
  [[nodiscard]] virtual bool acceptable(Vec /*state*/, Vec /*before*/) const { return true; }

  /// Sees each new state, and says whether the equations have changed to suit it. It may throw
  /// ModesFilled.
  virtual bool adapt_to(Vec /*state*/) { return false; }
};

}  // namespace tumble
