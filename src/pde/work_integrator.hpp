// The mean works along a solution of the PDE:
//
//   by the trap         W  = integral of <dU/dt> dt, plus <U after - U before> at each jump
//   by the propulsion   Wa = integral of v (v / mu - <e . grad U>) dt
//
// A discretisation reduces each state to some linear functionals, from which those means follow.
// Being linear, they turn the state's rate into their own rates too. So they are interpolated in
// time by Hermite's polynomial, and the powers are integrated by Gauss-Legendre quadrature. The
// controls and the mesh, which may change much faster, are evaluated exactly at each node.
//
// The optimiser uses the works on a line and in r. So their last bits reach the designed protocols,
// and through those the particles.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "pde/equations.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

/// The integrals over time that the PDE accumulates.
struct Works {
  double trap = 0;
  double propulsion = 0;
};

using FunctionalValues = std::vector<double>;

struct FunctionalSample {
  double time;
  FunctionalValues values;
  FunctionalValues rates;
};

/// Hermite's polynomial through two or three samples, for use between the last two.
class HermiteCurve {
 public:
  explicit HermiteCurve(std::span<const FunctionalSample> samples);

  [[nodiscard]] FunctionalValues at(double t) const;
  [[nodiscard]] FunctionalValues rates_at(double t) const;

 private:
  std::size_t terms_;
  std::array<double, 6> times_{};
  std::array<FunctionalValues, 6> differences_;  ///< the divided differences of Newton's form
};

/// The solution between two samples, which lie on one piece of the protocol.
struct Stride {
  const Protocol& protocol;
  std::size_t piece;
  Schedule instant;
  double begin;
  double end;
  HermiteCurve functionals;

  [[nodiscard]] double length() const { return end - begin; }
};

/// The integrand of the works during a stride.
struct Power {
  /// Adds the powers at t, times a weight.
  std::function<void(double t, double weight, Works& sum)> add;
  bool low_order;            ///< whether 3 nodes of quadrature are enough, in place of 8
  double boundary_term = 0;  ///< of the trap's work, if that is integrated by parts
};

/// The linear functionals of one mesh, and the energies that follow from their values. All ranks
/// make the same calls.
class Functionals {
 public:
  virtual ~Functionals() = default;

  /// Applies them to a state, or to its rate.
  [[nodiscard]] virtual FunctionalValues of(Vec vector) const = 0;

  /// <U>, for a state that the instant's controls have shaped.
  [[nodiscard]] virtual double energy(const Instant& now, const FunctionalValues& values) const = 0;

  /// The change in <U> when the controls jump from `before` to those of the instant.
  [[nodiscard]] virtual double work_of_jump(const Controls& before, const Instant& now,
                                            const FunctionalValues& values) const = 0;

  /// <U> just after such a jump, when the state still has the shape that `before` gave it.
  [[nodiscard]] virtual double energy_after_jump(const Controls& /*before*/, const Instant& now,
                                                 const FunctionalValues& values) const {
    return energy(now, values);
  }

  /// The result refers to the stride.
  [[nodiscard]] virtual Power power_during(const Stride& stride) const = 0;
};

/// The work integrator: adds the works that were done during a stride.
void add_works(const Stride& stride, const Functionals& functionals, Works& total);

}  // namespace tumble
