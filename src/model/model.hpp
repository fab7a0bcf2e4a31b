// The model is all that no protocol changes: a swimmer, a trap, a domain and a start.
#pragma once

#include <algorithm>
#include <span>
#include <stdexcept>
#include <variant>

#include "model/domain.hpp"
#include "model/harmonic_trap.hpp"
#include "model/ornstein_uhlenbeck.hpp"
#include "model/potential_trap.hpp"
#include "model/quartic_trap.hpp"
#include "model/rotor.hpp"
#include "model/run_and_tumble.hpp"
#include "model/start.hpp"
#include "numerics/grid.hpp"
#include "numerics/numbers.hpp"
#include "numerics/overloaded.hpp"

namespace tumble {

template <TrapType... Kinds>
using AnyTrapOf = std::variant<Kinds...>;
template <SwimmerType... Kinds>
using AnySwimmerOf = std::variant<Kinds...>;

// Most code asks `Model` for a property of these. Code that needs the mathematics of each kind
// visits them with one overload for each, so the compiler lists what a new kind lacks.
using Trap = AnyTrapOf<HarmonicTrap, QuarticTrap, PotentialTrap>;
using Swimmer = AnySwimmerOf<RunAndTumble, Rotor, OrnsteinUhlenbeck>;

/// The trap's controls, and then the swimmer's.
ControlList declared_controls(const Trap& trap, const Swimmer& swimmer);

struct Model {
  double mobility = 1;
  Trap trap;
  Swimmer swimmer;
  Domain domain = Unbounded{};
  Start start = SteadyStart{};
  ControlList controls = declared_controls(trap, swimmer);

  /// Null for a trap that is built in.
  [[nodiscard]] const PotentialTrap* potential() const { return std::get_if<PotentialTrap>(&trap); }

  [[nodiscard]] bool has(const Control& control) const {
    return std::ranges::count(controls, control) > 0;
  }
  [[nodiscard]] std::span<const Control> trap_controls() const;

  /// Gives a trap that is built in the control `center`, or takes that away.
  void set_movable(bool movable);

  /// Whether the ensemble is symmetric about the origin under any protocol, so that its mean is 0.
  [[nodiscard]] bool symmetric() const;

  /// The geometry of the results. It is chosen in model/methods.cpp.
  [[nodiscard]] Geometry geometry() const;

  /// mu k, the rate at which the trap's centre pulls a particle back.
  [[nodiscard]] double relaxation_rate(const Controls& c) const { return mobility * c[stiffness]; }

  /// Gamma, in <e(t) . e(0)> = exp(-Gamma t).
  [[nodiscard]] double turning_rate(const Controls& c) const {
    return c[tumble_rate] + decorrelation_rate(c);
  }

  /// U at some points. An axis that they lack is 0.
  [[nodiscard]] std::vector<double> energies(const Controls& c, const Points& points) const;

  /// U along the first axis as a compiled formula, whatever the trap is.
  [[nodiscard]] PotentialTrap as_potential() const;

  // The trap's properties, which model/trap.hpp explains.
  [[nodiscard]] std::string_view trap_type() const;
  [[nodiscard]] bool linear_force() const;
  [[nodiscard]] bool single_well() const;

  /// Calls `visit` with the trap, which must be one that is built in.
  template <typename Visit>
  auto with_built_in_trap(const Visit& visit) const {
    using Result = decltype(visit(HarmonicTrap{}));
    return std::visit(
        Overloaded{[&](const BuiltInTrap auto& kind) -> Result { return visit(kind); },
                   [](const PotentialTrap&) -> Result {
                     throw std::logic_error("the trap is not built in");
                   }},
        trap);
  }

  // The properties of a trap that is built in.
  [[nodiscard]] double energy_per_stiffness(double x2, double x4) const;
  [[nodiscard]] double force_per_stiffness(double x, double x3) const;
  [[nodiscard]] double excess_curvature(double x) const;

  // The swimmer's properties, which model/swimmer.hpp explains.
  [[nodiscard]] std::string_view type() const;
  [[nodiscard]] std::size_t dimension() const;
  [[nodiscard]] double decorrelation_rate(const Controls& c) const;
  void add_decorrelation_gradient(const Controls& c, double weight, Controls& gradient) const;
  [[nodiscard]] double greatest_propulsion(double deviations) const;
  [[nodiscard]] std::optional<std::size_t> direction_count() const;
  [[nodiscard]] double turning_share() const;
  [[nodiscard]] std::string_view turns_are_called() const;

  /// Whether |e| has a greatest value, so that the density has edges where nothing diffuses.
  [[nodiscard]] bool bounded_propulsion() const { return greatest_propulsion(HUGE_VAL) < HUGE_VAL; }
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
