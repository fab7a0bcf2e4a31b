// A progress line on standard error.
#pragma once

#include <string>

#include "run/options.hpp"
#include "run/stopwatch.hpp"

namespace tumble {

/// On a terminal it redraws one line. In a log it writes whole lines, ever more rarely.
class Progress {
 public:
  explicit Progress(bool shown);
  ~Progress() { clear(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// It must outlive the listener. Warnings are printed also if no progress is shown.
  Listener listener();

 private:
  /// The time remaining is that of the stage, judged from its pace since its first report.
  void report(const std::string& stage, double fraction, const std::string& news);
  void say(const std::string& line);
  void clear();

  bool shown_;
  bool terminal_;
  bool line_open_ = false;
  Stopwatch clock_;
  double next_line_;
  std::string stage_;
  double stage_began_ = 0;
  double first_fraction_ = 0;
};

}  // namespace tumble
