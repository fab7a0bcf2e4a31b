// A Fokker-Planck equation on a mesh, as the stepper sees it.
#pragma once

#include <petscdm.h>
#include <petscsnes.h>

#include <cmath>

#include "model/controls.hpp"

namespace tumble {

/// All that the equations depend on at one time.
struct Instant {
  Controls controls;
  double half_width = 0;  ///< of the mesh
  double growth = 0;      ///< the half-width's rate of change
  double middle = 0;
  double velocity = 0;                ///< of the middle
  double highest_energy = -HUGE_VAL;  ///< that particles can have, if more than in a steady state
};

/// All of its ranks make the same calls. It serves one stepper.
class Equations {
 public:
  Equations() = default;
  virtual ~Equations() = default;
  Equations(const Equations&) = delete;  // PETSc holds pointers to it
  Equations& operator=(const Equations&) = delete;

  [[nodiscard]] virtual DM layout() const = 0;

  virtual void set_instant(const Instant& instant) = 0;
  virtual void rates(Vec state, Vec rate) = 0;

  /// A bound on how fast any mode of the equations evolves.
  [[nodiscard]] virtual double fastest_rate() const = 0;

  /// Sets the defaults for the implicit stages, whose matrix is shift * I - d(rate)/d(state).
  virtual void choose_solvers(SNES solver, double tolerance) = 0;
  virtual Mat create_matrix() = 0;
  virtual void fill_matrix(Vec state, double shift) = 0;

  /// Whether a step may end in this state, if its error is small enough.
  [[nodiscard]] virtual bool acceptable(Vec /*state*/, Vec /*before*/) const { return true; }

  /// Sees each new state, and says whether the equations have changed to suit it.
  virtual bool adapt_to(Vec /*state*/) { return false; }
};

}  // namespace tumble
