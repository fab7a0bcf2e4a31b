// Where the particles can be under a protocol, and how fine a detail their density can have.
// It follows from the controls alone, and does not assume that a shortcut works.
#pragma once

#include "protocol/protocol.hpp"
#include "protocol/trajectory.hpp"

namespace tumble {

struct Extent {
  double half_width;  ///< all but 1e-13 of the probability is within this of the centre
  double growth;      ///< its rate of change
  double core;        ///< the part of the half-width that is owed to swimming
  double bulk;        ///< most of the probability is within this of the centre
  double spread;      ///< about the standard deviation along one axis
  double smoothness;  ///< the density has no detail finer than this; zero at sharp edges
};

/// The half-width is the reach L of a particle that never tumbles, dL/dt = |v| - mu U'(L), plus
/// eight thermal standard deviations. Where tumbles are so frequent that eight standard deviations
/// of the active part are less than L, they take its place: that part has sub-Gaussian tails.
///
/// A Gaussian propulsion counts as eight of its own standard deviations.
///
/// The protocol must outlive it.
class Envelope {
 public:
  static constexpr double deviations = 8;

  Envelope(const Protocol& protocol, double end);

  [[nodiscard]] Extent at(std::size_t piece, double t) const;
  [[nodiscard]] Extent at(double t) const { return at(protocol_->piece_at(t), t); }

  [[nodiscard]] const Model& model() const { return protocol_->transition().model; }

  /// Whether the density ends at the half-width, with nothing to blur it, throughout.
  [[nodiscard]] bool always_sharp() const {
    return least_margin_ == 0 && model().keeps_its_speed();
  }
  [[nodiscard]] double widest() const { return widest_; }
  [[nodiscard]] double finest() const { return finest_; }

  /// The largest ratio of the full width to the smoothness at one time; infinite at sharp edges.
  [[nodiscard]] double most_detail() const { return most_detail_; }

 private:
  [[nodiscard]] Extent extent(std::size_t piece, double t, const OdeState& y) const;

  const Protocol* protocol_;
  double least_margin_;
  Trajectory trajectory_;
  double widest_ = 0;
  double finest_;
  double most_detail_ = 0;
};

}  // namespace tumble
