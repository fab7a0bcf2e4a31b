// Finds the wells that matter at each time of a pilot run.
#pragma once

#include <optional>
#include <vector>

#include "scales/landscape/landscape.hpp"
#include "scales/landscape/regularity.hpp"
#include "scales/pilot/run.hpp"

namespace tumble {

/// The hot ensemble shows where the particles can get in the time that they have, so the wells in
/// its range matter. Where it has skipped some time, as before t = 0, any deep well matters too.
class WellTracker {
 public:
  struct Inspection {
    double time;  ///< negative before the protocol
    Controls controls;
    std::vector<Well> wells;
    Accessible accessible;
  };

  /// `initial` serves the first inspection. It and the model must outlive the tracker. A hot
  /// ensemble that has not settled may still be spreading.
  WellTracker(const Model& model, const Landscape& initial, bool has_settled)
      : model_(model), initial_(initial), has_settled_(has_settled) {}

  /// Returns the wells that may hold particles now. `skipped` is the time that the run has not
  /// simulated since the last call.
  const std::vector<Well>& inspect(const PilotRun& hot, double t, const Controls& c,
                                   double temperature, double skipped);

  /// Holds the hot ensemble's range, and every place that matters beyond it.
  [[nodiscard]] const Box& box() const { return box_; }

  std::vector<Inspection> inspections;
  bool complete = true;  ///< whether all searches have ruled out wells far away

 private:
  void search(const Controls& c, double temperature, double level, bool everywhere);
  [[nodiscard]] Box reachable_part(Box box, const Controls& c, double time) const;

  const Model& model_;
  const Landscape& initial_;
  bool has_settled_;
  Box box_ = Box(Coordinates(model_).axes(), empty_range);

  // The results of the last search.
  Box searched_;
  bool searched_everywhere_ = false;
  std::vector<Well> found_;
  std::optional<Box> support_;
  bool knows_support_ = false;  ///< whether that is the steady state's own, and not a guess
};

}  // namespace tumble
