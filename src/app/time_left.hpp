// An estimate of the time that a stage still needs, given only when its rate supports one.
#pragma once

#include <optional>
#include <vector>

#include "numerics/progress_stage.hpp"

namespace tumble {

/// The estimate leaves out the first quarter of the observed time, which holds the costs of
/// starting. If the other three quarters agree on the rate, that is extrapolated.
class TimeLeft {
 public:
  void observe(const StageStatus& status);

  /// In seconds. It is empty if there is no reliable estimate.
  [[nodiscard]] std::optional<double> at(double now) const;

 private:
  struct Report {
    double time;
    double fraction;
  };

  [[nodiscard]] double fraction_at(double time) const;

  std::vector<Report> reports_;  ///< both members increase
  WorkLeft work_left_ = WorkLeft::unknown;
};

}  // namespace tumble
