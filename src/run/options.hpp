// What the caller of a run decides, beyond the deck.
#pragma once

#include <functional>
#include <string>

namespace tumble {

/// Receives a run's messages. Every rank calls `note`, and only the run's root calls `warn`.
struct Listener {
  std::function<void(const std::string&)> note = [](auto&) {};
  std::function<void(const std::string&)> warn = [](auto&) {};
};

struct RunOptions {
  bool overwrite = false;
  bool resume = false;
  Listener listener;
};

}  // namespace tumble
