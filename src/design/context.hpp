// What the design of any kind of protocol may draw on.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "parallel/communicator.hpp"
#include "protocol/error.hpp"
#include "scales/steady_scales.hpp"

namespace tumble {

/// The progress of one local search of the optimiser, from which it can resume.
struct SearchRecord {
  std::vector<double> points;   ///< the variables after each outer iteration
  std::vector<double> hessian;  ///< the BFGS estimate after the last of those
  std::vector<double> found;    ///< the finished search's candidates, which replace both

  /// The members, under their names in a checkpoint.
  static constexpr std::array<std::pair<const char*, std::vector<double> SearchRecord::*>, 3> parts{
      {{"points", &SearchRecord::points},
       {"curvature", &SearchRecord::hessian},
       {"found", &SearchRecord::found}}};
};

/// The callbacks of a long design. Every rank makes the calls.
struct SearchHooks {
  std::function<void(double fraction, const std::string& best)> progress = [](double, auto&) {};
  std::function<void(const std::string&)> warn = [](auto&) {};
  /// Receives a description of the protocol that was found.
  std::function<void(const std::string&)> remark = [](auto&) {};
  /// Called when all ranks hold the same records, so that a checkpoint can be written.
  std::function<void()> records_shared = [] {};
  /// Once this is true, the design settles for the best protocol so far.
  std::function<bool()> out_of_time = [] { return false; };
};

struct DesignContext {
  Transition transition;
  /// The ranks that design together. Each makes the same calls and gets the same protocol.
  Communicator ranks;
  double response_time = 0;  ///< of the lag that the protocol will be given
  SearchHooks hooks = {};
  /// Where the caller keeps the searches' records, if it wants to resume after an interruption.
  std::vector<SearchRecord>* records = nullptr;
  /// Those of the transition, if the caller has them already.
  std::optional<TransitionScales> scales = {};
};

}  // namespace tumble
