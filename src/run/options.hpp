// What the caller of a run decides, beyond the deck.
#pragma once

#include <functional>
#include <string>

namespace tumble {

/// How a run tells of itself. Every rank gives notes, and only its root warns.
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
