// The solution, at any time, of a few ordinary differential equations dy/dt = f(controls(t), y),
// such as those of an ensemble's moments or of the bounds on its width.
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "numerics/collocation.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

/// What a protocol does at one time.
struct Drive {
  Controls controls;
  double stiffness_slope = 0;
  double center_slope = 0;
};

/// In some order of the components the system must be triangular: each rate depends only on its own
/// component and on earlier ones. The rates may have a kink where the speed changes sign.
struct DrivenEquations {
  OdeState start{};
  OdeState floor{};  ///< the size below which a component's error is absolute
  std::function<OdeState(const Drive&, const OdeState& y)> rates;
  std::function<void(std::size_t piece, OdeState& y)> jump;  ///< at each piece's start; optional
};

/// A piece is integrated by an explicit Runge-Kutta method if that takes only a few steps, as on a
/// table's short rows. Any other piece is integrated by collocation, whose cost does not grow with
/// the number of relaxation times.
///
/// The protocol must outlive it.
class Trajectory {
 public:
  /// At a `begin` after 0, the equations start after any jump there. Throws ProtocolError if the
  /// solution overflows before `end`.
  Trajectory(const Protocol& protocol, DrivenEquations equations, double begin, double end);

  /// The state at t, after any jump there.
  [[nodiscard]] OdeState at(double t) const;
  [[nodiscard]] OdeState rates(std::size_t piece, double t, const OdeState& y) const {
    return equations_.rates(drive(piece, t - protocol_->begin(piece)), y);
  }

  /// Calls `visit` with the state at times so close that they resolve everything that happens, for
  /// as long as it returns true. Returns whether it always did.
  bool scan(const std::function<bool(std::size_t piece, double t, const OdeState& y)>& visit) const;

 private:
  /// The start of a step. Within a piece, times count from its beginning: late in a long protocol
  /// they would otherwise round too coarsely for the tolerance.
  struct Knot {
    std::size_t piece;
    double elapsed;
    double length;
    OdeState state;
    std::size_t series = explicit_step;  ///< its place in `series_`
  };
  static constexpr std::size_t explicit_step = SIZE_MAX;

  // Both take y from `elapsed` up to `length`, as counted from the piece's beginning.
  bool integrate_explicitly(std::size_t piece, double elapsed, double length, OdeState& y);
  void integrate_by_collocation(std::size_t piece, double elapsed, double length, OdeState& y);
  double sample_drive(std::size_t piece, double elapsed, double length,
                      std::span<Drive, collocation_nodes> drives) const;
  [[nodiscard]] Drive drive(std::size_t piece, double elapsed) const;
  [[nodiscard]] OdeRates rates_on(std::size_t piece) const;
  [[nodiscard]] OdeState within(const Knot& knot, double elapsed) const;

  const Protocol* protocol_;
  DrivenEquations equations_;
  std::vector<Knot> knots_;
  std::deque<OdeSeries> series_;
};

}  // namespace tumble
