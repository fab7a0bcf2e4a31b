// The solution, at any time, of a few ordinary differential equations that a protocol drives.
#pragma once

#include <functional>
#include <vector>

#include "model/ode.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

/// The equations must relax at a rate of at least mu k while the controls are constant.
struct DrivenEquations {
  OdeState start{};
  OdeState floor{};  ///< the size below which a component's error is absolute
  std::function<OdeState(std::size_t piece, double t, const OdeState& y)> rates;
  std::function<void(std::size_t piece, OdeState& y)> jump;  ///< at each piece's start; optional
};

class Trajectory {
 public:
  struct Knot {
    double time;
    std::size_t piece;
    OdeState state;
    bool settled = false;  ///< whether the state stays as it is up to the next knot
  };

  /// Throws DesignError if the solution overflows before `end`.
  Trajectory(const Protocol& protocol, DrivenEquations equations, double end);

  /// The state at t, after any jump there.
  [[nodiscard]] OdeState at(double t) const;
  [[nodiscard]] OdeState rates(std::size_t piece, double t, const OdeState& y) const {
    return equations_.rates(piece, t, y);
  }

  /// The states after the integrator's steps, which resolve everything that happens.
  [[nodiscard]] const std::vector<Knot>& knots() const { return knots_; }

 private:
  [[nodiscard]] OdeRates rates_on(std::size_t piece) const;

  DrivenEquations equations_;
  std::vector<Knot> knots_;
};

}  // namespace tumble
