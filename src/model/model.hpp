// A swimmer in a trap: all that no protocol changes.
#pragma once

#include <algorithm>
#include <span>
#include <variant>

#include "model/harmonic_trap.hpp"
#include "model/ornstein_uhlenbeck.hpp"
#include "model/potential_trap.hpp"
#include "model/quartic_trap.hpp"
#include "model/rotor.hpp"
#include "model/run_and_tumble.hpp"
#include "numerics/grid.hpp"
#include "numerics/numbers.hpp"

namespace tumble {

// Code that must know their mathematics visits these, so the compiler finds what a new one lacks.
using Trap = std::variant<HarmonicTrap, QuarticTrap, PotentialTrap>;
using Swimmer = std::variant<RunAndTumble, Rotor, OrnsteinUhlenbeck>;

/// The trap's controls, and then the swimmer's.
ControlList declared_controls(const Trap& trap, const Swimmer& swimmer);

struct Model {
  double mobility = 1;
  Trap trap;
  Swimmer swimmer;
  ControlList controls = declared_controls(trap, swimmer);

  [[nodiscard]] bool harmonic() const { return std::holds_alternative<HarmonicTrap>(trap); }

  /// Null for a trap that is built in.
  [[nodiscard]] const PotentialTrap* potential() const { return std::get_if<PotentialTrap>(&trap); }

  [[nodiscard]] bool has(const Control& control) const {
    return std::ranges::count(controls, control) > 0;
  }
  [[nodiscard]] std::span<const Control> trap_controls() const;

  /// Gives a trap that is built in the control `center`, or takes that away.
  void set_movable(bool movable);

  /// Whether the ensemble is symmetric about the origin under any protocol, so that its mean is 0.
  [[nodiscard]] bool symmetric() const {
    return potential() != nullptr ? potential()->round() : !has(center);
  }

  [[nodiscard]] Geometry geometry() const {
    return dimension() == 1 ? Geometry::line : symmetric() ? Geometry::round : Geometry::plane;
  }

  /// mu k, the rate at which the trap's centre pulls a particle back.
  [[nodiscard]] double relaxation_rate(const Controls& c) const { return mobility * c[stiffness]; }

  /// Gamma, in <e(t) . e(0)> = exp(-Gamma t).
  [[nodiscard]] double turning_rate(const Controls& c) const {
    return c[tumble_rate] + wander_rate(c);
  }

  /// Whether the swimmer is that of arXiv:2304.06023, which has closed forms of its own.
  [[nodiscard]] bool two_state() const { return std::holds_alternative<RunAndTumble>(swimmer); }

  /// U at some points. An axis that they lack is 0.
  [[nodiscard]] std::vector<double> energies(const Controls& c, const Points& points) const;

  [[nodiscard]] std::string_view trap_type() const;

  /// Calls `visit` with the trap, which must be one that is built in.
  template <typename Visit>
  auto with_built_in_trap(const Visit& visit) const {
    return harmonic() ? visit(HarmonicTrap{}) : visit(std::get<QuarticTrap>(trap));
  }

  // As such a trap has them.
  [[nodiscard]] double energy_per_stiffness(double x2, double x4) const;
  [[nodiscard]] double force_per_stiffness(double x, double x3) const;
  [[nodiscard]] double excess_curvature(double x) const;

  // As the swimmer has them.
  [[nodiscard]] std::string_view type() const;
  [[nodiscard]] std::size_t dimension() const;
  [[nodiscard]] bool keeps_its_speed() const;
  [[nodiscard]] double wander_rate(const Controls& c) const;
};

/// The task of a protocol: to carry the steady state of `initial` to that of `target`.
struct Transition {
  Model model;
  Controls initial;
  Controls target;

  /// Whether the particles are at rest in both states.
  [[nodiscard]] bool passive() const { return initial[speed] == 0 && target[speed] == 0; }
};

}  // namespace tumble
