// What the caller of a run decides, beyond the deck.
#pragma once

#include <functional>
#include <string>

namespace tumble {

/// How a run tells of itself. Every rank reports progress and notes, and only its root warns.
struct Listener {
  /// With any news of the stage, such as its best figure so far.
  std::function<void(const std::string& stage, double fraction, const std::string& news)> progress =
      [](auto&, double, auto&) {};
  std::function<void(const std::string&)> note = [](auto&) {};
  std::function<void(const std::string&)> warn = [](auto&) {};
};

struct RunOptions {
  bool overwrite = false;
  bool resume = false;
  Listener listener;
};

}  // namespace tumble
