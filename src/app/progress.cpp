#include "app/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <mutex>
#include <utility>

#include "app/progress_lines.hpp"

namespace tumble {
namespace {

std::mutex printing;
bool line_open = false;  ///< on the terminal; guarded by `printing`

void erase_line() {
  if (std::exchange(line_open, false)) std::fputs("\r\033[K", stderr);
}

/// A line that wrapped could not be redrawn.
std::string cut_to_terminal(std::string line) {
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 && line.size() >= size.ws_col)
    line.resize(size.ws_col - 1U);
  return line;
}

void show_until(const std::future<void>& finished) {
  const bool terminal = isatty(STDERR_FILENO) == 1;
  ProgressLines lines(terminal, progress_clock());
  const std::chrono::duration<double> tick(ProgressLines::tick);
  while (finished.wait_for(tick) == std::future_status::timeout) {
    const std::optional<std::string> line = lines.at(progress_clock(), stages_under_way());
    if (!line) continue;
    const std::string text = terminal ? "\r" + cut_to_terminal(*line) + "\033[K" : *line + "\n";
    const std::scoped_lock lock(printing);
    std::fputs(text.c_str(), stderr);
    line_open = terminal;
  }
}

}  // namespace

Progress::Progress(bool shown) {
  if (shown) thread_ = std::async(std::launch::async, show_until, finished_.get_future());
}

Progress::~Progress() {
  if (!thread_.valid()) return;
  finished_.set_value();
  thread_.wait();
  erase_line();
}

void print_output(const std::string& text) {
  const std::scoped_lock lock(printing);
  erase_line();
  fmt::print("{}", text);
  std::fflush(stdout);
}

void print_message(const std::string& line) {
  const std::scoped_lock lock(printing);
  erase_line();
  fmt::print(stderr, "{}\n", line);
}

Listener printing_listener(bool with_notes) {
  Listener listener{.warn = [](const std::string& text) { print_message("warning: " + text); }};
  if (with_notes) listener.note = print_message;
  return listener;
}

}  // namespace tumble
