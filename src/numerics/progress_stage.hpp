// What the program is busy with. Any layer may name its work, and the program shows the names.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace tumble {

/// What a stage knows of the cost of its remaining work, for an estimate of the time left.
enum class WorkLeft : std::uint8_t {
  unknown,  ///< its cost cannot be predicted
  similar,  ///< it is more of the same items, but their costs may differ
  uniform,  ///< equal fractions of it cost about the same
};

/// Times are in seconds, by `progress_clock`.
struct StageStatus {
  std::string name;
  double began = 0;
  std::optional<double> fraction = {};  ///< the part that is done, if the stage can tell
  double reported = 0;                  ///< the time of its last report
  WorkLeft work_left = WorkLeft::unknown;
  std::string news = {};  ///< such as its best figure so far
};

/// A stage of the work, for as long as this object lives. Stages nest as local variables do. One
/// that never reports is shown by its name and its age.
class ProgressStage {
 public:
  explicit ProgressStage(std::string name);
  ~ProgressStage();
  ProgressStage(const ProgressStage&) = delete;
  ProgressStage& operator=(const ProgressStage&) = delete;

  /// A stage that goes on after the fraction 1 has work that it did not foresee, as when a search
  /// adds starts. It then shows no fraction.
  void report(double fraction, WorkLeft work_left, std::string news = {}) const;

 private:
  std::size_t depth_;
  mutable bool has_reached_end_ = false;
};

/// The stages under way on this rank, the outermost first. Any thread may ask.
std::vector<StageStatus> stages_under_way();

/// Seconds since the program started.
double progress_clock();

}  // namespace tumble
