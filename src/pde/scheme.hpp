// A finite-volume form of a swimmer's Fokker-Planck equation, as the stepper and the solver see it.
// Its mesh spans y = x / W(t), and so follows the ensemble's half-width W.
#pragma once

#include <petscdm.h>
#include <petscsnes.h>

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "numerics/grid.hpp"
#include "parallel/communicator.hpp"
#include "pde/resolution.hpp"
#include "protocol/envelope.hpp"

namespace tumble {

/// All that the equations depend on at one time.
struct Instant {
  Controls controls;
  double half_width = 0;  ///< of the mesh
  double growth = 0;      ///< the half-width's rate of change
};

/// Means in the mesh's units. The harmonic trap's works need only the first two.
struct MeshMoments : std::array<double, 5> {
  static constexpr std::size_t y2 = 0;
  static constexpr std::size_t e_y = 1;
  static constexpr std::size_t y4 = 2;
  static constexpr std::size_t e_y3 = 3;
  static constexpr std::size_t y = 4;
};

/// All of its ranks make the same calls. It serves one stepper.
class Scheme {
 public:
  Scheme() = default;
  virtual ~Scheme() = default;
  Scheme(const Scheme&) = delete;  // PETSc holds pointers to it
  Scheme& operator=(const Scheme&) = delete;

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

  /// The first `count` of them, of a state or of its rate.
  [[nodiscard]] virtual MeshMoments moments(Vec vector, std::size_t count) const = 0;

  // These are about a whole state, on every rank.

  [[nodiscard]] virtual std::vector<double> steady_state(const Controls& controls,
                                                         const Extent& extent) const = 0;
  [[nodiscard]] virtual double mass(std::span<const double> state) const = 0;

  /// For each direction, the averages over the cells of `grid`. Mass and sign are kept.
  [[nodiscard]] virtual std::vector<double> density_on(const Grid& grid,
                                                       std::span<const double> state,
                                                       double half_width) const = 0;
};

std::unique_ptr<Scheme> make_scheme(const Communicator& ranks, const Model& model,
                                    const Resolution& resolution);

/// Whether the user's options for PETSc need a matrix with entries.
bool options_need_a_matrix();

}  // namespace tumble
