// Multistart: independent local searches from several guesses, shared out over the ranks.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "design/optimal/local_search.hpp"

namespace tumble {

/// The task and the context must outlive it. All ranks make the same calls.
class Multistart {
 public:
  Multistart(const ControlTask& task, const DesignContext& context)
      : task_(task),
        context_(context),
        records_(context.records != nullptr ? *context.records : own_records_) {}

  /// Runs `count` more searches, from the guesses numbered 0, 1 and so on. If it throws
  /// Interrupted, the context's records hold what all ranks have done.
  void run(const DynamicsFactory& dynamics, std::size_t count,
           const std::function<Guess(std::size_t)>& guess);

  /// The results of all searches so far, in an order that does not depend on the number of ranks.
  [[nodiscard]] const std::vector<Candidate>& candidates() const { return candidates_; }

  /// Whether the searches ran out of wall time.
  [[nodiscard]] bool cut_short() const { return cut_short_; }

 private:
  void update_best(const Candidate& candidate);
  void report(double starts_done) const;

  const ControlTask& task_;
  const DesignContext& context_;
  std::vector<SearchRecord> own_records_;  ///< used if the context keeps none
  std::vector<SearchRecord>& records_;
  std::vector<Candidate> candidates_;
  std::size_t starts_ = 0;
  std::optional<Candidate> best_;  ///< that this rank knows of, for the progress report
  bool cut_short_ = false;
};

/// The smoothest feasible candidate within `objective_margin` of the best, or else the nearest.
const Candidate& choose(const std::vector<Candidate>& candidates, const ControlTask& task);

}  // namespace tumble
