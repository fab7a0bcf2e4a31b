#include "design/optimal/multistart.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <cmath>
#include <cstring>
#include <string>
#include <utility>

#include "design/optimal/regularisation.hpp"
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// The progress shown within a start is tanh(outer iterations / this). A usual start takes about a
/// dozen, and so ends near 90%.
constexpr double progress_iterations = 8;

/// The layout of `SearchRecord::found`, which checkpoints store.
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

void broadcast_record(SearchRecord& record, int owner, const Communicator& ranks) {
  for (const auto& [name, part] : SearchRecord::parts) {
    std::vector<double>& numbers = record.*part;
    std::string bytes(numbers.size() * sizeof(double), 0);
    if (!numbers.empty()) std::memcpy(bytes.data(), numbers.data(), bytes.size());
    ranks.broadcast(bytes, owner);
    numbers.resize(bytes.size() / sizeof(double));
    if (!numbers.empty()) std::memcpy(numbers.data(), bytes.data(), bytes.size());
  }
}

}  // namespace

void Multistart::run(const DynamicsFactory& dynamics, std::size_t count,
                     const std::function<Guess(std::size_t)>& guess) {
  const auto ranks = static_cast<std::size_t>(context_.ranks.size());
  const std::size_t earlier = std::exchange(starts_, starts_ + count);
  records_.resize(std::max(records_.size(), starts_));
  best_.reset();
  for (const Candidate& candidate : candidates_) update_best(candidate);
  // In each batch the ranks run the starts from `first` up to `end` side by side.
  for (std::size_t first = earlier; first < starts_ && !cut_short_; first += ranks) {
    const std::size_t end = std::min(first + ranks, starts_);
    const std::size_t own = first + static_cast<std::size_t>(context_.ranks.rank());
    double iterations = 0;
    const auto after_iteration = [&](const Candidate& best) {
      update_best(best);
      report(std::lerp(static_cast<double>(first), static_cast<double>(end),
                       std::tanh(++iterations / progress_iterations)));
    };
    bool timed_out = false;
    const auto out_of_time = [&] { return timed_out = timed_out || context_.hooks.out_of_time(); };
    bool interrupted = false;
    try {
      context_.ranks.together([&] {
        if (own >= end || !records_[own].found.empty()) return;
        const std::vector<Candidate> found = local_search(
            task_, dynamics, guess(own - earlier), {records_[own], after_iteration, out_of_time});
        records_[own] = {.found = as_numbers(found, task_.model().controls)};
      });
    } catch (const Interrupted&) {
      interrupted = true;
    }
    for (std::size_t i = first; i < end; ++i) {
      broadcast_record(records_[i], static_cast<int>(i - first), context_.ranks);
      add_from_numbers(records_[i].found, task_, candidates_);
    }
    if (interrupted) throw Interrupted();
    for (const Candidate& candidate : candidates_) update_best(candidate);
    report(static_cast<double>(end));
    context_.hooks.records_shared();
    cut_short_ = context_.ranks.any(timed_out);
  }
}

void Multistart::update_best(const Candidate& candidate) {
  if (!best_ || is_preferred(candidate, *best_, task_)) best_ = candidate;
}

void Multistart::report(double starts_done) const {
  std::string text;
  if (best_ && !(best_->distance > 2)) {  // no true distance is above 2, but the surrogate's can be
    text = is_feasible(*best_, task_)
               ? fmt::format("best {} so far {:.5g}", task_.settings.objective_name(),
                             best_->objective)
               : fmt::format("nearest so far {:.2g} from the target", best_->distance);
  }
  context_.hooks.progress(starts_done / static_cast<double>(starts_), text);
}

const Candidate& choose(const std::vector<Candidate>& candidates, const ControlTask& task) {
  const Candidate& best = *std::ranges::min_element(
      candidates, [&](const Candidate& a, const Candidate& b) { return is_preferred(a, b, task); });
  const Candidate* chosen = &best;
  constexpr double visible_gain = 0.01;  // a smaller one is not worth any of the objective
  double least = regulariser(best.path, task) - visible_gain;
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
