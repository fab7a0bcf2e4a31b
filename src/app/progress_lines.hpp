// What a progress line says, and when one is due. The caller supplies the time.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "app/time_left.hpp"
#include "numerics/progress_stage.hpp"

namespace tumble {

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
