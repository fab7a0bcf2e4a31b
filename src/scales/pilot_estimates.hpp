// Where particles go in a user's potential, and what they meet there, as scouts have found it.
#pragma once

#include <vector>

#include "scales/extent.hpp"
#include "scales/pilot_run.hpp"

namespace tumble {

/// One party of scouts is like the ensemble, and a heated one finds its far tails. These are
/// estimates and no bounds, so a solver that needs a bound must check its own.
class PilotEstimates {
 public:
  using Report = PilotRun::Report;
  static constexpr double patience = PilotRun::patience;

  /// Throws ProtocolError if the particles escape, or meet a place where the potential is not
  /// regular.
  PilotEstimates(const Protocol& protocol, double end);

  /// The half-width and the middle are the same at all times.
  [[nodiscard]] Extent at(double t) const;
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] double finest() const { return finest_; }

  /// The worst of it between two times, and before t = 0.
  [[nodiscard]] Curvatures curvatures(double begin, double end) const;
  [[nodiscard]] Curvatures initial_curvatures() const { return curvatures(-1, -1); }

  /// The time in which the fastest moving feature of the potential passes a place, on a piece.
  [[nodiscard]] double passage_time(std::size_t piece) const {
    return piece < passage_times_.size() ? passage_times_[piece] : HUGE_VAL;
  }

  /// The time in which the initial ensemble forgets where it was, by a factor of e; about 1/(mu k)
  /// in a harmonic trap. It is infinite if the scouts run out of patience.
  [[nodiscard]] double settling_time() const { return settling_time_; }

  /// The wells that may hold particles before t = 0, the deepest first, and those of all times.
  [[nodiscard]] const std::vector<Well>& first_wells() const { return first_wells_; }
  [[nodiscard]] const std::vector<Well>& wells() const { return wells_; }

  /// An energy that is well above any that a particle ever has.
  [[nodiscard]] double highest_energy() const { return highest_energy_; }

  /// False if the formula is too intricate for the search to rule out wells far from those.
  [[nodiscard]] bool found_all_wells() const { return found_all_wells_; }

 private:
  void allow_for_rare_encounters(const Protocol& protocol, double end);

  bool round_;
  std::vector<Report> reports_;
  std::vector<Report> heated_reports_;
  std::vector<double> passage_times_;
  std::vector<Well> first_wells_;
  std::vector<Well> wells_;
  bool found_all_wells_ = true;
  Box box_;
  double highest_energy_ = -HUGE_VAL;
  double finest_ = HUGE_VAL;
  double settling_time_ = HUGE_VAL;
};

}  // namespace tumble
