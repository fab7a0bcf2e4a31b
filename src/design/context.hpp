// What the design of any kind of protocol may draw on.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "parallel/communicator.hpp"
#include "protocol/error.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

/// What a search from one first guess has done, so that it can go on after a stop.
struct StartNotes {
  std::vector<double> points;     ///< at which its rounds have ended
  std::vector<double> curvature;  ///< as it was estimated after the last
  std::vector<double> found;      ///< its outcome, which takes the place of both

  static constexpr std::array<std::pair<const char*, std::vector<double> StartNotes::*>, 3> parts{
      {{"points", &StartNotes::points},
       {"curvature", &StartNotes::curvature},
       {"found", &StartNotes::found}}};
};

/// How a long design and its caller hear of each other. Every rank makes the calls.
struct SearchHooks {
  std::function<void(double fraction, const std::string& best)> progress = [](double, auto&) {};
  std::function<void(const std::string&)> warn = [](auto&) {};
  std::function<void(const std::string&)> remark = [](auto&) {};  ///< on the protocol that it found
  std::function<void()> notes_shared = [] {};                     ///< all ranks have the same now
  std::function<bool()> out_of_time = [] { return false; };       ///< so the best so far must do
};

struct DesignContext {
  Transition transition;
  /// The ranks that design together. Each makes the same calls and gets the same protocol.
  Communicator ranks;
  double response_time = 0;  ///< of the lag that the protocol will be given
  SearchHooks hooks = {};
  std::vector<StartNotes>* notes = nullptr;  ///< if they are kept. They outlast an interruption.
};

}  // namespace tumble
