#include "numerics/progress_stage.hpp"

#include <chrono>
#include <mutex>
#include <utility>

namespace tumble {
namespace {

const auto progress_epoch = std::chrono::steady_clock::now();
std::mutex stages_mutex;
std::vector<StageStatus> open_stages;

}  // namespace

ProgressStage::ProgressStage(std::string name) {
  const std::scoped_lock lock(stages_mutex);
  depth_ = open_stages.size();
  open_stages.push_back({std::move(name), progress_clock()});
}

ProgressStage::~ProgressStage() {
  const std::scoped_lock lock(stages_mutex);
  open_stages.pop_back();
}

void ProgressStage::report(double fraction, WorkLeft work_left, std::string news) const {
  const std::scoped_lock lock(stages_mutex);
  StageStatus& status = open_stages[depth_];
  has_reached_end_ = has_reached_end_ || fraction >= 1;
  status.fraction = has_reached_end_ ? std::nullopt : std::optional(fraction);
  status.reported = progress_clock();
  status.work_left = work_left;
  status.news = std::move(news);
}

std::vector<StageStatus> stages_under_way() {
  const std::scoped_lock lock(stages_mutex);
  return open_stages;
}

double progress_clock() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - progress_epoch).count();
}

}  // namespace tumble
