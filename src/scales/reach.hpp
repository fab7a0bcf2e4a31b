// How far particles can get in a trap that is built in, by a few ordinary differential equations.
#pragma once

#include <optional>

#include "protocol/trajectory.hpp"
#include "scales/extent.hpp"

namespace tumble {

/// The half-width is the reach L of a particle that never tumbles, dL/dt = |v| - mu U'(L), plus
/// eight thermal standard deviations. Where tumbles are so frequent that eight standard deviations
/// of the active part are less than L, they take its place: that part has sub-Gaussian tails.
///
/// A Gaussian propulsion counts as eight of its own standard deviations. If the centre moves, all
/// counts from a particle that neither swims nor diffuses.
///
/// The protocol must outlive it.
class Reach {
 public:
  static constexpr double deviations = 8;

  Reach(const Protocol& protocol, double end);

  [[nodiscard]] Extent at(std::size_t piece, double t) const {
    return extent(piece, t, right_.at(t));
  }

  /// Shows the extent at times so close that they resolve everything that happens.
  void scan(const std::function<void(const Extent&)>& visit) const;

  [[nodiscard]] bool ever_diffuses() const { return least_margin_ > 0; }

 private:
  [[nodiscard]] Extent extent(std::size_t piece, double t, const OdeState& right) const;
  [[nodiscard]] Extent one_side(const OdeState& y, const OdeState& rate) const;

  const Protocol* protocol_;
  double least_margin_;
  Trajectory right_;
  std::optional<Trajectory> left_;  ///< unless it mirrors the right
};

}  // namespace tumble
