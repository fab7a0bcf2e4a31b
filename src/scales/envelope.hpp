// Where the particles can be under a protocol, and the scales of length and time of their density.
// Grids, meshes and time steps are chosen from these. The envelope does not assume that a shortcut
// works, and it uses none of the three methods.
//
// In a trap that is built in, the support is a bound. In a user's potential everything is an
// estimate from a pilot run, so a solver that needs a bound must check its own.
#pragma once

#include <memory>

#include "protocol/protocol.hpp"
#include "scales/estimator.hpp"
#include "scales/steady_scales.hpp"

namespace tumble {

class Envelope {
 public:
  static constexpr double deviations = Extent::deviations;
  static constexpr double longest_settling = longest_measured_settling;

  /// Covers the times up to `end`. The protocol must outlive the envelope, and `states` must be
  /// those of its transition. Throws ProtocolError if the particles escape, or meet a place where
  /// the potential is not regular.
  Envelope(const Protocol& protocol, double end, TransitionScales states)
      : protocol_(&protocol),
        states_(std::move(states)),
        found_(states_.initial.estimate(protocol, end)) {}

  /// The same, for a transition whose scales nobody else needs.
  Envelope(const Protocol& protocol, double end)
      : Envelope(protocol, end, scales_of(protocol.transition())) {}

  /// The envelope of a steady state. Its protocol holds that state, and it keeps that alive itself.
  explicit Envelope(const SteadyScales& state)
      : protocol_(&state.hold()), states_{state, state}, found_(state.estimate_of_hold()) {}

  [[nodiscard]] const Model& model() const { return protocol_->transition().model; }
  [[nodiscard]] const Protocol& protocol() const { return *protocol_; }
  [[nodiscard]] const TransitionScales& states() const { return states_; }

  // The support.

  [[nodiscard]] Extent at(std::size_t piece, double t) const { return found_->at(piece, t); }
  [[nodiscard]] Extent at(double t) const { return at(protocol_->piece_at(t), t); }

  /// The ranges along x and along y that hold the particles at all times.
  [[nodiscard]] const std::array<Range, 2>& bounds() const { return found_->bounds; }

  /// The box that holds the particles, if the support is known only for all times together. There
  /// is none if `at` follows the support in time, so that a mesh can move with it.
  [[nodiscard]] const std::optional<Box>& fixed_support() const { return found_->fixed_support; }

  /// An energy well above any that a particle ever has. It may be infinite.
  [[nodiscard]] double highest_energy() const { return found_->highest_energy; }

  // Lengths.

  /// The largest half-width and the least smoothness, over all times.
  [[nodiscard]] double widest() const { return found_->widest; }
  [[nodiscard]] double finest() const { return found_->finest; }

  /// The largest ratio of the full width to the smoothness at one time; infinite at sharp edges.
  [[nodiscard]] double most_detail() const { return found_->most_detail; }

  /// Whether at all times the density ends at the half-width, with nothing to blur that edge.
  [[nodiscard]] bool always_sharp() const { return found_->always_sharp; }

  // Times and rates.

  /// The local relaxation rate of the initial state: mu k, or the typical mu U''.
  [[nodiscard]] double relaxation_rate() const { return found_->relaxation_rate; }

  /// The time in which the initial ensemble forgets where it was, by a factor of e. It is infinite
  /// if it exceeds `longest_settling` local relaxation times.
  [[nodiscard]] double settling_time() const { return found_->settling_time; }

  /// The time in which the fastest moving feature of the potential passes a place, on a piece. A
  /// longer time step could miss a moving well altogether.
  [[nodiscard]] double passage_time(std::size_t piece) const {
    return piece < found_->passage_times.size() ? found_->passage_times[piece] : HUGE_VAL;
  }

  /// The largest rates between two times; a negative time is before the protocol. There are none
  /// for a trap that is built in, whose own formulas give the curvature at any place.
  [[nodiscard]] std::optional<CurvatureRates> curvatures(double begin, double end) const {
    return found_->curvatures(begin, end);
  }
  [[nodiscard]] std::optional<CurvatureRates> initial_curvatures() const {
    return curvatures(-1, -1);
  }

  // Wells. None is listed for a trap that is known to have a single one.

  /// The wells that may hold particles before t = 0, the deepest first, and those of all times.
  [[nodiscard]] const std::vector<Well>& initial_wells() const { return found_->initial_wells; }
  [[nodiscard]] const std::vector<Well>& wells() const { return found_->wells.found; }

  /// False if the formula is too intricate for the search to rule out wells far from those.
  [[nodiscard]] bool found_all_wells() const { return found_->wells.complete; }

 private:
  const Protocol* protocol_;
  TransitionScales states_;
  std::shared_ptr<const Estimator> found_;
};

}  // namespace tumble
