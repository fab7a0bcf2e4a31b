#include "app/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

namespace tumble {
namespace {

std::string clock_time(double seconds) {
  const auto whole = static_cast<long long>(std::min(std::ceil(seconds), 1e15));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

Progress::Progress(bool shown)
    : shown_(shown), terminal_(isatty(STDERR_FILENO) == 1), next_line_(terminal_ ? 0.2 : 1) {}

Listener Progress::listener() {
  Listener listener{.warn = [this](const std::string& text) { say("warning: " + text); }};
  if (!shown_) return listener;
  listener.progress = [this](const std::string& stage, double done, const std::string& news) {
    report(stage, done, news);
  };
  listener.note = [this](const std::string& text) { say(text); };
  return listener;
}

void Progress::report(const std::string& stage, double fraction, const std::string& news) {
  const double now = clock_.seconds();
  if (stage != stage_) {
    stage_ = stage;
    stage_began_ = now;
    first_fraction_ = fraction;
  }
  if (now < next_line_ || fraction <= first_fraction_) return;
  const double remaining = (now - stage_began_) * (1 - fraction) / (fraction - first_fraction_);
  const std::string line =
      fmt::format("{}: {:3.0f}%, {} remaining{}{}", stage, std::floor(100 * fraction),
                  clock_time(remaining), news.empty() ? "" : "; ", news);
  fmt::print(stderr, "{}{}{}", terminal_ ? "\r" : "", line, terminal_ ? "\033[K" : "\n");
  line_open_ = terminal_;
  next_line_ = now + (terminal_ ? 0.2 : std::clamp(now / 2, 2.0, 900.0));
}

void Progress::say(const std::string& line) {
  clear();
  fmt::print(stderr, "{}\n", line);
}

void Progress::clear() {
  if (line_open_) std::fputs("\r\033[K", stderr);
  line_open_ = false;
}

}  // namespace tumble
