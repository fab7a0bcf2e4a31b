// Where the particles can be under a protocol, and how fine a detail their density can have.
// It does not assume that a shortcut works, and owes nothing to any of the methods.
#pragma once

#include <variant>

#include "protocol/protocol.hpp"
#include "scales/pilot_estimates.hpp"
#include "scales/reach.hpp"
#include "scales/steady_scales.hpp"

namespace tumble {

/// The protocol must outlive it.
class Envelope {
 public:
  static constexpr double deviations = Reach::deviations;

  /// Throws ProtocolError if the particles escape before the end.
  Envelope(const Protocol& protocol, double end, TransitionScales states);
  Envelope(const Protocol& protocol, double end)
      : Envelope(protocol, end, scales_of(protocol.transition())) {}

  /// Of the protocol that holds a steady state.
  explicit Envelope(const SteadyScales& state);

  /// In local relaxation times, the longest settling time that can be measured.
  static constexpr double longest_settling = 500;

  [[nodiscard]] const TransitionScales& states() const { return states_; }

  [[nodiscard]] std::optional<Box> fixed_support() const {
    return pilot() != nullptr ? std::optional(pilot()->box()) : std::nullopt;
  }
  [[nodiscard]] double highest_energy() const {
    return pilot() != nullptr ? pilot()->highest_energy() : HUGE_VAL;
  }
  [[nodiscard]] std::optional<CurvatureRates> curvatures(double begin, double end) const;
  [[nodiscard]] std::optional<CurvatureRates> initial_curvatures() const {
    return curvatures(-1, -1);
  }
  [[nodiscard]] double relaxation_rate() const;
  [[nodiscard]] double settling_time() const;
  [[nodiscard]] const std::vector<Well>& initial_wells() const;
  [[nodiscard]] const std::vector<Well>& wells() const;
  [[nodiscard]] bool found_all_wells() const {
    return pilot() == nullptr || pilot()->found_all_wells();
  }

  [[nodiscard]] Extent at(std::size_t piece, double t) const {
    return pilot() != nullptr ? pilot()->at(t) : std::get<Reach>(source_).at(piece, t);
  }
  [[nodiscard]] Extent at(double t) const { return at(protocol_->piece_at(t), t); }
  [[nodiscard]] const Model& model() const { return protocol_->transition().model; }
  [[nodiscard]] const Protocol& protocol() const { return *protocol_; }

  /// Null for a trap that is built in.
  [[nodiscard]] const PilotEstimates* pilot() const {
    return std::get_if<PilotEstimates>(&source_);
  }

  /// No time step may be longer, lest a moving well pass unseen.
  [[nodiscard]] double passage_time(std::size_t piece) const {
    return pilot() != nullptr ? pilot()->passage_time(piece) : HUGE_VAL;
  }

  /// Whether the density ends at the half-width, with nothing to blur it, throughout.
  [[nodiscard]] bool always_sharp() const {
    return pilot() == nullptr && !std::get<Reach>(source_).ever_diffuses() &&
           model().keeps_its_speed();
  }

  /// Holds the particles at all times, along x and along y.
  [[nodiscard]] const std::array<Range, 2>& bounds() const { return bounds_; }

  /// The largest half-width.
  [[nodiscard]] double widest() const { return widest_; }
  [[nodiscard]] double finest() const { return finest_; }

  /// The largest ratio of the full width to the smoothness at one time; infinite at sharp edges.
  [[nodiscard]] double most_detail() const { return most_detail_; }

 private:
  void cover(const Extent& extent);

  const Protocol* protocol_;
  TransitionScales states_;
  std::variant<Reach, PilotEstimates> source_;
  std::array<Range, 2> bounds_{empty_range, empty_range};
  double widest_ = 0;
  double finest_ = HUGE_VAL;
  double most_detail_ = 0;
};

/// The time in which an ensemble settles into this steady state, by a factor of e: 1/(mu k), or
/// what scouts find in a potential. It is at most a tenth of their patience.
double settling_time(const Model& model, const Controls& state);

}  // namespace tumble
