// Where particles go in a user's potential, and what they meet there, as scouts have found it.
#pragma once

#include <vector>

#include "protocol/extent.hpp"
#include "protocol/protocol.hpp"
#include "protocol/scout_party.hpp"

namespace tumble {

/// One party of scouts is like the ensemble, and a heated one finds its far tails. These are
/// estimates and no bounds, so a solver that needs a bound must check its own.
class Scouting {
 public:
  /// The most that is waited for an ensemble to settle, in times of its fastest motion.
  static constexpr double patience = 500;

  /// Throws ProtocolError if the particles escape, or meet a place where the potential is not
  /// regular.
  Scouting(const Protocol& protocol, double end);

  /// The half-width and the middle are the same at all times.
  [[nodiscard]] Extent at(double t) const;
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] double finest() const { return finest_; }

  /// The worst of it between two times, and before t = 0.
  [[nodiscard]] Terrain terrain(double begin, double end) const;
  [[nodiscard]] Terrain first_terrain() const { return terrain(-1, -1); }

  /// The time in which the initial ensemble forgets where it was, by a factor of e; about 1/(mu k)
  /// in a harmonic trap. It is infinite if the scouts run out of patience.
  [[nodiscard]] double settling_time() const { return settling_time_; }

  /// What a party has seen since its last report.
  struct Report {
    double time;  ///< 0 for the one from before the protocol
    Terrain terrain;
    double mean;
    double spread;
    double smoothness;
  };

 private:
  void allow_for_narrow_wells(const Protocol& protocol, double end);

  bool round_;
  std::vector<Report> reports_;
  std::vector<Report> heated_reports_;
  Box box_;
  double finest_ = HUGE_VAL;
  double settling_time_ = HUGE_VAL;
};

}  // namespace tumble
