#include "design/optimal/starts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "design/optimal/guesses.hpp"
#include "design/optimal/roughness.hpp"
#include "design/optimal/start.hpp"
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

constexpr double usual_rounds = 12;  ///< of a start, for the progress that is shown

std::vector<double> as_numbers(const std::vector<Candidate>& candidates,
                               const ControlList& controls) {
  std::vector<double> numbers;
  for (const auto& [course, objective, distance] : candidates) {
    numbers.insert(numbers.end(), {objective, distance, course.duration});
    for (const Controls& node : course.nodes) {
      for (const Control& control : controls) numbers.push_back(node[control]);
    }
  }
  return numbers;
}

void add_from_numbers(const std::vector<double>& numbers, const ControlTask& task,
                      std::vector<Candidate>& candidates) {
  for (std::size_t next = 0; next < numbers.size();) {
    auto& [course, objective, distance] = candidates.emplace_back();
    for (double* figure : {&objective, &distance, &course.duration}) *figure = numbers.at(next++);
    course.nodes.resize(task.settings.pieces + 1);
    for (Controls& node : course.nodes) {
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

class Starts {
 public:
  Starts(const ControlTask& task, const DesignContext& context,
         const std::optional<Protocol>& exact)
      : task_(task),
        context_(context),
        exact_(exact),
        notes_(context.notes != nullptr ? *context.notes : own_notes_),
        ranks_(static_cast<std::size_t>(context.ranks.size())) {
    notes_.resize(task.settings.starts);
    context.ranks.interruptible([&] { dynamics_ = dynamics_for(task); });
  }

  Findings run() {
    Findings findings;
    for (std::size_t first = 0; first < notes_.size() && !findings.cut_short; first += ranks_) {
      const std::size_t end = std::min(first + ranks_, notes_.size());
      const std::size_t own = first + static_cast<std::size_t>(context_.ranks.rank());
      bool interrupted = false;
      try {
        context_.ranks.together([&] {
          if (own < end && notes_[own].found.empty()) run_one(own);
        });
      } catch (const Interrupted&) {
        interrupted = true;
      }
      for (std::size_t i = first; i < end; ++i) {
        share_notes(notes_[i], static_cast<int>(i - first), context_.ranks);
        add_from_numbers(notes_[i].found, task_, findings.candidates);
      }
      if (interrupted) throw Interrupted();
      for (const Candidate& candidate : findings.candidates) see(candidate);
      report(static_cast<double>(end) / static_cast<double>(notes_.size()));
      context_.hooks.notes_shared();
      findings.cut_short = context_.ranks.any(late_);
    }
    return findings;
  }

 private:
  void run_one(std::size_t number) {
    const std::size_t batch = number / ranks_;
    const std::size_t batches = (notes_.size() + ranks_ - 1) / ranks_;
    double rounds = 0;
    const Watch watch{notes_[number],
                      [&](const Candidate& best) {
                        see(best);
                        const double part = std::tanh(++rounds / usual_rounds * 1.5);
                        report((static_cast<double>(batch) + part) / static_cast<double>(batches));
                      },
                      [this] { return late_ = late_ || context_.hooks.out_of_time(); }};
    // With no exact shortcut to start from, the quench is the best guess for a lone start.
    const std::size_t guess = notes_.size() == 1 && !exact_ ? 1 : number;
    const std::vector<Candidate> found =
        run_start(guess, task_, dynamics_, first_guess(guess, task_, exact_), watch);
    notes_[number] = {.found = as_numbers(found, task_.model().controls)};
  }

  void see(const Candidate& candidate) {
    if (!best_ || is_preferred(candidate, *best_, task_)) best_ = candidate;
  }

  void report(double fraction) const {
    if (!best_) return;
    context_.hooks.progress(
        fraction,
        arrives(*best_, task_)
            ? fmt::format("best {} so far {:.5g}",
                          objective_names.at(static_cast<std::size_t>(task_.settings.minimize)),
                          best_->objective)
            : fmt::format("nearest so far {:.2g} from the target", best_->distance));
  }

  const ControlTask& task_;
  const DesignContext& context_;
  const std::optional<Protocol>& exact_;
  std::vector<StartNotes> own_notes_;
  std::vector<StartNotes>& notes_;
  std::size_t ranks_;
  DynamicsKind dynamics_;
  std::optional<Candidate> best_;  ///< that this rank knows of
  bool late_ = false;
};

}  // namespace

Findings run_starts(const ControlTask& task, const DesignContext& context,
                    const std::optional<Protocol>& exact) {
  return Starts(task, context, exact).run();
}

const Candidate& choose(const std::vector<Candidate>& candidates, const ControlTask& task) {
  const Candidate& best = *std::ranges::min_element(
      candidates, [&](const Candidate& a, const Candidate& b) { return is_preferred(a, b, task); });
  const Candidate* chosen = &best;
  double least = roughness(best.course, task) - 0.01;  // a gain that nobody would see is none
  for (const Candidate& other : candidates) {
    if (!arrives(other, task) ||
        other.objective > best.objective + alike * std::abs(best.objective))
      continue;
    if (const double own = roughness(other.course, task); own < least) {
      least = own;
      chosen = &other;
    }
  }
  return *chosen;
}

}  // namespace tumble
