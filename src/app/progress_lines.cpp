#include "app/progress_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace tumble {
namespace {

// When a log gets a line, in seconds. A stage is announced at this age, and the interval between
// lines then grows with its age. A job of a day writes about 300 lines.
constexpr double announcing_age = 1.5;
constexpr double shortest_interval = 1.9;
constexpr double longest_interval = 300;
constexpr double interval_per_age = 0.25;

std::string clock_time(double seconds) {
  const auto whole = static_cast<long long>(std::clamp(seconds, 0.0, 1e15));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

std::string describe_stage(const StageStatus& stage, std::optional<double> left, double now) {
  std::string text = stage.name + ": ";
  if (stage.fraction) text += fmt::format("{:3.0f}%, ", std::floor(100 * *stage.fraction));
  text += left ? clock_time(std::ceil(*left)) + " remaining"
               : clock_time(now - stage.began) + " elapsed";
  return stage.news.empty() ? text : text + "; " + stage.news;
}

}  // namespace

std::optional<std::string> ProgressLines::at(double now, std::vector<StageStatus> stages) {
  if (stages.empty()) stages.push_back({"working", began_});
  observe(std::move(stages));
  if (!terminal_ && !is_due(now)) return std::nullopt;
  last_line_ = now;
  std::string line;
  for (const auto& [status, time_left] : stages_) {
    announced_.insert(status.name);
    line += (line.empty() ? "" : "; ") + describe_stage(status, time_left.at(now), now);
  }
  return line;
}

void ProgressLines::observe(std::vector<StageStatus> stages) {
  stages_.resize(stages.size());
  for (std::size_t depth = 0; depth < stages.size(); ++depth) {
    auto& [status, time_left] = stages_[depth];
    if (status.name != stages[depth].name || status.began != stages[depth].began) {
      time_left = {};
      if (depth == 0) announced_.clear();
    }
    status = std::move(stages[depth]);
    time_left.observe(status);
  }
}

bool ProgressLines::is_due(double now) const {
  const double age = now - stages_.front().status.began;
  const auto needs_announcing = [&](const Watched& stage) {
    return now - stage.status.began >= announcing_age && !announced_.contains(stage.status.name);
  };
  return now - last_line_ >=
             std::clamp(interval_per_age * age, shortest_interval, longest_interval) ||
         std::ranges::any_of(stages_, needs_announcing);
}

}  // namespace tumble
