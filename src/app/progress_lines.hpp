// What a progress line says, and when one is due. The caller supplies the time.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "numerics/progress_stage.hpp"

namespace tumble {

/// The time that a stage still needs, given only when its rate supports an estimate.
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

class ProgressLines {
 public:
  /// How often `at` should be called, in seconds.
  static constexpr double tick = 0.2;

  /// A terminal gets a line at every tick. A log gets one for each stage before it is two seconds
  /// old, and then at intervals that grow with the age of the outermost stage.
  ProgressLines(bool terminal, double now) : terminal_(terminal), began_(now), last_line_(now) {}

  /// The line, if one is due. Python's `tumble.program` knows a progress line by its form.
  std::optional<std::string> at(double now, std::vector<StageStatus> stages);

 private:
  struct Watched {
    StageStatus status;
    TimeLeft time_left;
  };

  void observe(std::vector<StageStatus> stages);
  [[nodiscard]] bool is_due(double now) const;

  bool terminal_;
  double began_;
  double last_line_;
  std::vector<Watched> stages_;
  std::set<std::string> announced_;  ///< names, since the outermost stage began
};

}  // namespace tumble
