#include "design/optimal/multistart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "design/optimal/regularisation.hpp"
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

constexpr double usual_rounds = 12;  ///< of a start, for the progress that is shown

std::vector<double> as_numbers(const std::vector<Candidate>& candidates,
                               const ControlList& controls) {
  std::vector<double> numbers;
  for (const auto& [path, objective, distance] : candidates) {
    numbers.insert(numbers.end(), {objective, distance, path.duration});
    for (const Controls& node : path.nodes) {
      for (const Control& control : controls) numbers.push_back(node[control]);
    }
  }
  return numbers;
}

void add_from_numbers(const std::vector<double>& numbers, const ControlTask& task,
                      std::vector<Candidate>& candidates) {
  for (std::size_t next = 0; next < numbers.size();) {
    auto& [path, objective, distance] = candidates.emplace_back();
    for (double* figure : {&objective, &distance, &path.duration}) *figure = numbers.at(next++);
    path.nodes.resize(task.settings.pieces + 1);
    for (Controls& node : path.nodes) {
      for (const Control& control : task.model().controls) node[control] = numbers.at(next++);
    }
  }
}

void share_notes(StartNotes& notes, int owner, const Communicator& ranks) {
  for (const auto& [name, part] : StartNotes::parts) {
    std::vector<double>& numbers = notes.*part;
    std::string bytes(numbers.size() * sizeof(double), 0);
    if (!numbers.empty()) std::memcpy(bytes.data(), numbers.data(), bytes.size());
    ranks.broadcast(bytes, owner);
    numbers.resize(bytes.size() / sizeof(double));
    if (!numbers.empty()) std::memcpy(numbers.data(), bytes.data(), bytes.size());
  }
}

class Multistart {
 public:
  Multistart(const ControlTask& task, const DesignContext& context, const DynamicsFactory& dynamics)
      : task_(task),
        context_(context),
        dynamics_(dynamics),
        notes_(context.notes != nullptr ? *context.notes : own_notes_),
        ranks_(static_cast<std::size_t>(context.ranks.size())) {}

  void run(std::size_t count, const std::function<Guess(std::size_t)>& guess,
           MultistartResult& result) {
    const std::size_t earlier = result.starts;
    total_ = result.starts += count;
    notes_.resize(std::max(notes_.size(), total_));
    for (const Candidate& candidate : result.candidates) see(candidate);
    for (std::size_t first = earlier; first < total_ && !result.cut_short; first += ranks_) {
      const std::size_t end = std::min(first + ranks_, total_);
      const std::size_t own = first + static_cast<std::size_t>(context_.ranks.rank());
      bool interrupted = false;
      try {
        context_.ranks.together([&] {
          if (own < end && notes_[own].found.empty())
            run_one(notes_[own], guess(own - earlier), first, end);
        });
      } catch (const Interrupted&) {
        interrupted = true;
      }
      for (std::size_t i = first; i < end; ++i) {
        share_notes(notes_[i], static_cast<int>(i - first), context_.ranks);
        add_from_numbers(notes_[i].found, task_, result.candidates);
      }
      if (interrupted) throw Interrupted();
      for (const Candidate& candidate : result.candidates) see(candidate);
      report(static_cast<double>(end));
      context_.hooks.notes_shared();
      result.cut_short = context_.ranks.any(timed_out_);
    }
  }

 private:
  /// The ranks run the starts from `first` up to `end` side by side.
  void run_one(StartNotes& notes, const Guess& guess, std::size_t first, std::size_t end) {
    double rounds = 0;
    const SearchMonitor monitor{
        notes,
        [&](const Candidate& best) {
          see(best);
          report(std::lerp(static_cast<double>(first), static_cast<double>(end),
                           std::tanh(++rounds / usual_rounds * 1.5)));
        },
        [this] { return timed_out_ = timed_out_ || context_.hooks.out_of_time(); }};
    const std::vector<Candidate> found = local_search(task_, dynamics_, guess, monitor);
    notes = {.found = as_numbers(found, task_.model().controls)};
  }

  void see(const Candidate& candidate) {
    if (!best_ || is_preferred(candidate, *best_, task_)) best_ = candidate;
  }

  [[nodiscard]] std::string best_so_far() const {
    // No true distance is above 2, but a fast model's estimate can be.
    if (!best_ || best_->distance > 2) return {};
    if (!is_feasible(*best_, task_))
      return fmt::format("nearest so far {:.2g} from the target", best_->distance);
    return fmt::format("best {} so far {:.5g}",
                       objective_names.at(static_cast<std::size_t>(task_.settings.minimize)),
                       best_->objective);
  }

  void report(double starts_done) const {
    context_.hooks.progress(starts_done / static_cast<double>(total_), best_so_far());
  }

  const ControlTask& task_;
  const DesignContext& context_;
  const DynamicsFactory& dynamics_;
  std::vector<StartNotes> own_notes_;
  std::vector<StartNotes>& notes_;
  std::size_t ranks_;
  std::size_t total_ = 0;          ///< starts, with those of earlier calls
  std::optional<Candidate> best_;  ///< that this rank knows of
  bool timed_out_ = false;
};

}  // namespace

void run_multistart(const ControlTask& task, const DesignContext& context,
                    const DynamicsFactory& dynamics, std::size_t count,
                    const std::function<Guess(std::size_t)>& guess, MultistartResult& result) {
  Multistart(task, context, dynamics).run(count, guess, result);
}

const Candidate& choose(const std::vector<Candidate>& candidates, const ControlTask& task) {
  const Candidate& best = *std::ranges::min_element(
      candidates, [&](const Candidate& a, const Candidate& b) { return is_preferred(a, b, task); });
  const Candidate* chosen = &best;
  double least = regulariser(best.path, task) - 0.01;  // a gain that nobody would see is none
  for (const Candidate& other : candidates) {
    if (!is_feasible(other, task) ||
        other.objective > best.objective + objective_margin * std::abs(best.objective))
      continue;
    if (const double own = regulariser(other.path, task); own < least) {
      least = own;
      chosen = &other;
    }
  }
  return *chosen;
}

}  // namespace tumble
