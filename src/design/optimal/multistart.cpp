#include "design/optimal/multistart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <optional>
#include <string>
#include <utility>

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

std::string progress_text(const std::optional<Candidate>& best, const ControlTask& task) {
  if (!best || best->distance > 2) return {};  // only the surrogate's distance can be above 2
  return is_feasible(*best, task)
             ? fmt::format("best {} so far {:.5g}", task.settings.objective_name(), best->objective)
             : fmt::format("nearest so far {:.2g} from the target", best->distance);
}

}  // namespace

void run_searches(const ControlTask& task, const DesignContext& context,
                  const DynamicsFactory& dynamics, std::size_t count,
                  const std::function<Guess(std::size_t)>& guess, Searches& searches) {
  std::vector<SearchRecord> unkept;
  std::vector<SearchRecord>& records = context.records != nullptr ? *context.records : unkept;
  const auto ranks = static_cast<std::size_t>(context.ranks.size());
  const std::size_t earlier = std::exchange(searches.starts, searches.starts + count);
  records.resize(std::max(records.size(), searches.starts));
  std::optional<Candidate> best;  // that this rank knows of, for the progress report
  const auto update_best = [&](const Candidate& candidate) {
    if (!best || is_preferred(candidate, *best, task)) best = candidate;
  };
  const auto report = [&](double starts_done) {
    context.hooks.progress(starts_done / static_cast<double>(searches.starts),
                           progress_text(best, task));
  };
  std::ranges::for_each(searches.candidates, update_best);
  // In each batch the ranks run the starts from `first` up to `end` side by side.
  for (std::size_t first = earlier; first < searches.starts && !searches.cut_short;
       first += ranks) {
    const std::size_t end = std::min(first + ranks, searches.starts);
    const std::size_t own = first + static_cast<std::size_t>(context.ranks.rank());
    double iterations = 0;
    const auto after_iteration = [&](const Candidate& own_best) {
      update_best(own_best);
      report(std::lerp(static_cast<double>(first), static_cast<double>(end),
                       std::tanh(++iterations / progress_iterations)));
    };
    bool timed_out = false;
    const auto out_of_time = [&] { return timed_out = timed_out || context.hooks.out_of_time(); };
    bool interrupted = false;
    try {
      context.ranks.together([&] {
        if (own >= end || !records[own].found.empty()) return;
        const std::vector<Candidate> found = local_search(
            task, dynamics, guess(own - earlier), {records[own], after_iteration, out_of_time});
        records[own] = {.found = as_numbers(found, task.model().controls)};
      });
    } catch (const Interrupted&) {
      interrupted = true;
    }
    for (std::size_t i = first; i < end; ++i) {
      broadcast_record(records[i], static_cast<int>(i - first), context.ranks);
      add_from_numbers(records[i].found, task, searches.candidates);
    }
    if (interrupted) throw Interrupted();
    std::ranges::for_each(searches.candidates, update_best);
    report(static_cast<double>(end));
    context.hooks.records_shared();
    searches.cut_short = context.ranks.any(timed_out);
  }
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
