#include "app/progress_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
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

/// A shorter observation, in seconds, measures the scheduler and the caches as much as the work.
constexpr double shortest_observation = 2;
/// With fewer reports, the quarters could agree only because they share one interval.
constexpr std::ptrdiff_t fewest_reports = 4;
/// The largest ratio of two quarters' rates. A busy machine alone causes about 1.2.
constexpr double most_rate_ratio = 1.35;
/// Reports closer than this part of the observation are merged, so that a long run keeps few.
constexpr double report_spacing = 0.01;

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

void TimeLeft::observe(const StageStatus& status) {
  if (!status.fraction) return reports_.clear();
  const Report report{status.reported, *status.fraction};
  work_left_ = status.work_left;
  // Work of another kind, or work that is begun again, says nothing about what follows.
  if (work_left_ == WorkLeft::unknown ||
      (!reports_.empty() && report.fraction < reports_.back().fraction))
    reports_.clear();
  if (!reports_.empty() && report.fraction == reports_.back().fraction) return;
  if (const std::size_t count = reports_.size();
      count > 2 && reports_.back().time - reports_[count - 2].time <
                       report_spacing * (report.time - reports_.front().time))
    reports_.pop_back();
  reports_.push_back(report);
}

double TimeLeft::fraction_at(double time) const {
  const auto after =
      std::ranges::lower_bound(reports_.begin() + 1, reports_.end() - 1, time, {}, &Report::time);
  const Report& before = *(after - 1);
  return std::lerp(before.fraction, after->fraction,
                   (time - before.time) / (after->time - before.time));
}

std::optional<double> TimeLeft::at(double now) const {
  if (reports_.empty()) return std::nullopt;
  const Report& last = reports_.back();
  const double watched = last.time - reports_.front().time;
  const double quarter = watched / 4;
  const auto is_recent = [&](const Report& report) {
    return report.time > last.time - 3 * quarter;
  };
  if (watched < shortest_observation || std::ranges::count_if(reports_, is_recent) < fewest_reports)
    return std::nullopt;

  const auto done_in_last = [&](double quarters) {
    return last.fraction - fraction_at(last.time - quarters * quarter);
  };
  const double measured = done_in_last(3);
  const auto [least, most] = std::ranges::minmax(
      std::array{done_in_last(1), done_in_last(2) - done_in_last(1), measured - done_in_last(2)});
  if (most > most_rate_ratio * least) return std::nullopt;

  // Items of unlike cost are extrapolated no further than they have been measured.
  const double rest = 1 - last.fraction;
  if (work_left_ == WorkLeft::similar && rest > measured) return std::nullopt;

  const double waited = now - last.time;
  const double left = rest / measured * 3 * quarter - waited;
  const bool stalled = waited > quarter;
  if (stalled || left <= 0) return std::nullopt;
  return left;
}

}  // namespace tumble
