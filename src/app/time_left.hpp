// An estimate of the time that a stage still needs, given only when its pace supports one.
#pragma once

#include <optional>
#include <vector>

#include "numerics/progress_stage.hpp"

namespace tumble {

/// It leaves out the first quarter of the time that it has watched, which holds the costs of
/// starting. If the other three quarters agree on the pace, it extrapolates that.
class TimeLeft {
 public:
  void observe(const StageStatus& status);

  /// In seconds. It is empty if no estimate is sound.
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
