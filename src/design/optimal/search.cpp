#include "design/optimal/search.hpp"

#include <algorithm>
#include <cmath>

#include "design/optimal/minimiser.hpp"
#include "design/optimal/surrogate.hpp"

namespace tumble {
namespace {

constexpr int iterations = 300;  ///< in one round

/// A stiffer penalty narrows the valley, and slows the search along it.
constexpr double softest = 0.2;

/// An inequality `excess <= 0` as a term of the augmented Lagrangian.
struct Constraint {
  double multiplier = 0;
  double excess = 0;

  [[nodiscard]] double force(double penalty) const {
    return std::max(0.0, multiplier + penalty * excess);
  }
  [[nodiscard]] double energy(double penalty) const {
    return square(force(penalty)) / (2 * penalty);
  }
};

/// The free numbers of a course, each scaled to be of order one.
class Variables {
 public:
  Variables(const OptimizedSettings& settings, const Transition& transition, const Course& guess)
      : fixed_(guess), timed_(settings.minimize == Objective::time) {
    const auto& [model, initial, target] = transition;
    const double rate = model.mobility * std::max(initial[stiffness], target[stiffness]);
    const double variance = steady_shape(target, model.mobility).variance();
    Controls natural;
    natural[stiffness] = std::max(rate, 1 / guess.duration) / model.mobility;
    natural[speed] = rate * std::sqrt(variance);
    natural[diffusivity] = rate * variance;
    natural[tumble_rate] = rate;
    for (const Control& control : model.controls) {
      const std::optional<Range>& range = settings.ranges[control];
      if (!range || range->min == range->max) continue;
      const double scale =
          std::min(range->max - range->min,
                   4 * std::max({initial[control], target[control], natural[control]}));
      const std::size_t pinned =
          settings.max_slopes[control] ? 1 : 0;  // a limited control cannot jump
      for (std::size_t node = pinned; node + pinned < guess.nodes.size(); ++node) {
        entries_.push_back({node, control, scale});
        bounds_.push_back({range->min / scale, range->max / scale});
      }
    }
    if (!timed_) return;
    shortest_ =
        std::log(std::max(1e-4 * guess.duration, 1.002 * least_duration(settings, transition)));
    bounds_.push_back({shortest_, std::max(shortest_, std::log(4 * guess.duration))});
  }

  [[nodiscard]] std::size_t size() const { return bounds_.size(); }

  /// Sets the least duration to a multiple of the present one.
  void allow(std::span<double> x, double factor) {
    if (!timed_) return;
    Range& range = bounds_.back();
    range.min = std::clamp(x.back() + std::log(factor), shortest_, range.max);
    x.back() = std::max(x.back(), range.min);
  }

  /// Far from the target the distance levels off, so in one round the duration may only halve.
  [[nodiscard]] std::vector<Range> bounds_near(std::span<const double> x) const {
    std::vector<Range> bounds = bounds_;
    if (timed_) bounds.back().min = std::max(bounds.back().min, x.back() - std::log(2));
    return bounds;
  }

  [[nodiscard]] std::vector<double> of(const Course& course) const {
    std::vector<double> x;
    for (const auto& [node, control, scale] : entries_)
      x.push_back(course.nodes[node][control] / scale);
    if (timed_) x.push_back(std::log(course.duration));
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = std::clamp(x[i], bounds_[i].min, bounds_[i].max);
    return x;
  }

  [[nodiscard]] Course course(std::span<const double> x) const {
    Course course = fixed_;
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      course.nodes[entries_[i].node][entries_[i].control] = x[i] * entries_[i].scale;
    }
    if (timed_) course.duration = std::exp(x.back());
    return course;
  }

  void pull_back(const Course& gradient, double duration, std::span<double> by_x) const {
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      by_x[i] = gradient.nodes[entries_[i].node][entries_[i].control] * entries_[i].scale;
    }
    if (timed_) by_x.back() = gradient.duration * duration;
  }

 private:
  struct Entry {
    std::size_t node;
    Control control;
    double scale;
  };

  Course fixed_;
  bool timed_;
  double shortest_ = 0;  ///< its logarithm
  std::vector<Entry> entries_;
  std::vector<Range> bounds_;
};

/// Enough that the surrogate's steps are short beside the fastest rate that is likely in use.
std::size_t substeps_for(const OptimizedSettings& settings, const Transition& transition,
                         const Course& guess) {
  const auto largest = [&](const Control& control) {
    const double usual = std::max(transition.initial[control], transition.target[control]);
    const Range range = settings.ranges[control].value_or(Range{});
    return std::max(usual, std::min(std::max(-range.min, range.max), 4 * usual));
  };
  const double rate = 2 * transition.model.mobility * largest(stiffness) + largest(tumble_rate);
  const double step = guess.duration / static_cast<double>(guess.pieces());
  return static_cast<std::size_t>(std::clamp(std::ceil(2.5 * rate * step), 1.0, 24.0));
}

class Search {
 public:
  Search(const OptimizedSettings& settings, const Transition& transition, const Course& guess,
         std::optional<double> aim)
      : settings_(settings),
        transition_(transition),
        variables_(settings, transition, guess),
        surrogate_(transition, aim, substeps_for(settings, transition, guess)),
        minimiser_(variables_.size()),
        x_(variables_.of(guess)),
        aim_(aim),
        slopes_(2 * transition.model.controls.size() * guess.pieces()) {
    const auto& [model, initial, target] = transition;
    work_scale_ = (initial[stiffness] * steady_shape(initial, model.mobility).variance() +
                   target[stiffness] * steady_shape(target, model.mobility).variance()) /
                  2;
    keep_if_better(guess);
  }

  /// One minimisation, aimed `slack` times as far from the target as in the end. Returns the
  /// distance reached over the larger of those two aims.
  double round(double slack, double penalty) {
    stage_aim_ = slack * aim_.value_or(1);
    penalty_ = penalty;
    const auto function = [this](std::span<const double> x, std::span<double> gradient) {
      return lagrangian(x, gradient);
    };
    time_scale_ = variables_.course(x_).duration;
    if (!x_.empty()) minimiser_.improve(function, x_, variables_.bounds_near(x_), iterations);
    std::vector<double> gradient(x_.size());
    lagrangian(x_, gradient);
    // The multiplier is d(ln duration)/d(ln distance) in the end. More is the debt of a missed aim.
    arrival_.multiplier =
        std::min(arrival_.force(penalty_), settings_.minimize == Objective::time ? 0.5 : 100.0);
    for (Constraint& slope : slopes_) slope.multiplier = slope.force(slope_penalty());
    const Outcome outcome = keep_if_better(variables_.course(x_));
    if (aim_ && outcome.distance > 0.5 * stage_aim_) {
      smoothing_ = outcome.smooth_distance / outcome.distance;
    }
    return aim_ ? outcome.distance / std::max(stage_aim_, *aim_) : 0;
  }

  /// Lets a free duration shrink to this part of what it is, and no further.
  void advance(double factor) { variables_.allow(x_, factor); }

  /// Lengthens a free duration, holds it there, and forgets the curvature that led here.
  void retreat(double factor) {
    variables_.allow(x_, factor);
    if (factor > 1.01) minimiser_ = Minimiser(variables_.size());
  }

  [[nodiscard]] const Candidate& best() const { return *best_; }

 private:
  [[nodiscard]] double slope_penalty() const { return penalty_ / 4; }

  double lagrangian(std::span<const double> x, std::span<double> by_x) {
    const Course course = variables_.course(x);
    const Outcome outcome = surrogate_.evaluate(course, stage_aim_);
    const bool timed = settings_.minimize == Objective::time;
    double value = timed ? course.duration / time_scale_ : outcome.work / work_scale_;
    double by_distance = 0;
    if (aim_) {  // a little inside the aim, since the iterates approach it from both sides
      arrival_.excess = std::log(outcome.smooth_distance / (0.995 * smoothing_ * stage_aim_));
      value += arrival_.energy(penalty_);
      by_distance = arrival_.force(penalty_) / outcome.smooth_distance;
    }
    Course gradient = surrogate_.gradient(by_distance, timed ? 0 : 1 / work_scale_);
    if (timed) gradient.duration += 1 / time_scale_;
    value += slope_terms(course, gradient);
    variables_.pull_back(gradient, course.duration, by_x);
    const auto finite = [](double number) { return std::abs(number) < 1e100; };
    if (finite(value) && std::all_of(by_x.begin(), by_x.end(), finite)) return value;
    std::fill(by_x.begin(), by_x.end(), 0);  // a negative stiffness has blown the ensemble up
    return 1e100;
  }

  double slope_terms(const Course& course, Course& gradient) {
    double value = 0;
    auto constraint = slopes_.begin();
    for (const Control& control : transition_.model.controls) {
      if (!settings_.max_slopes[control]) continue;
      const double most = *settings_.max_slopes[control] * course.time(1);
      for (std::size_t i = 0; i < 2 * course.pieces(); ++i, ++constraint) {
        const std::size_t from = i / 2 + i % 2;  // each piece, rising and falling
        const std::size_t to = i / 2 + 1 - i % 2;
        const double ratio = (course.nodes[to][control] - course.nodes[from][control]) / most;
        constraint->excess = ratio - 0.999;
        value += constraint->energy(slope_penalty());
        const double force = constraint->force(slope_penalty());
        gradient.nodes[to][control] += force / most;
        gradient.nodes[from][control] -= force / most;
        gradient.duration -= force * ratio / course.duration;
      }
    }
    return value;
  }

  Outcome keep_if_better(const Course& found) {
    const Course course = admissible(found, settings_, transition_);
    const Outcome outcome = surrogate_.evaluate(course, stage_aim_);
    Candidate candidate{course,
                        settings_.minimize == Objective::time ? course.duration : outcome.work,
                        outcome.distance};
    if (!std::isfinite(candidate.objective + candidate.distance)) candidate = {course, HUGE_VAL, 2};
    if (!best_ || is_better(candidate, *best_, aim_)) best_ = candidate;
    return outcome;
  }

  const OptimizedSettings& settings_;
  Transition transition_;
  Variables variables_;
  Surrogate surrogate_;
  Minimiser minimiser_;
  std::vector<double> x_;
  std::optional<double> aim_;
  double stage_aim_ = 1;
  double penalty_ = 1;
  double smoothing_ = 1.05;  ///< the smooth distance over the true one, as last seen
  double work_scale_ = 1;
  double time_scale_ = 1;
  Constraint arrival_;
  std::vector<Constraint> slopes_;
  std::optional<Candidate> best_;
};

}  // namespace

bool is_better(const Candidate& a, const Candidate& b, std::optional<double> aim) {
  const bool both_arrive = !aim || (a.distance <= *aim && b.distance <= *aim);
  return both_arrive ? a.objective < b.objective : a.distance < b.distance;
}

double least_duration(const OptimizedSettings& settings, const Transition& transition) {
  double least = 0;
  for (const Control& control : transition.model.controls) {
    const double change = (transition.target - transition.initial)[control];
    if (settings.max_slopes[control])
      least = std::max(least, std::abs(change) / *settings.max_slopes[control]);
  }
  return least;
}

Course admissible(Course course, const OptimizedSettings& settings, const Transition& transition) {
  for (const Control& control : transition.model.controls) {
    const double last = transition.target[control];
    const Range range = settings.ranges[control].value_or(Range{last, last});
    double previous = transition.initial[control];
    for (std::size_t i = 0; i < course.nodes.size(); ++i) {
      double value = std::clamp(course.nodes[i][control], range.min, range.max);
      if (const std::optional<double> slope = settings.max_slopes[control]) {
        const double to_go = *slope * (course.duration - course.time(i));
        const double reach = i == 0 ? 0 : *slope * course.time(1);
        value = std::clamp(std::clamp(value, previous - reach, previous + reach), last - to_go,
                           last + to_go);
      }
      previous = course.nodes[i][control] = value;
    }
  }
  return course;
}

Candidate search(const OptimizedSettings& settings, const Transition& transition,
                 const Course& guess, std::optional<double> aim, double first_aim) {
  Search search(settings, transition, guess, aim);
  // The valley narrows with the tolerance, so it is entered where it is wide.
  if (aim) {
    for (int halvings = static_cast<int>(std::log2(std::max(1.0, first_aim / *aim))); halvings > 0;
         --halvings) {
      const double slack = std::ldexp(1, halvings);
      if (search.round(slack, softest) > 1.5) search.round(slack, softest);
    }
  }
  double miss = 0;
  for (const double stiffening : {1, 1, 1, 2, 2, 4, 8})
    miss = search.round(1, stiffening * softest);
  // A search that ends outside the aim has cut the duration faster than the controls could follow.
  for (int retreats = 0; miss > 1 && retreats < 6; ++retreats) {
    search.retreat(std::min(1 + 0.1 * std::log(miss), 1.3));
    miss = search.round(0.98, 8 * softest);
  }
  for (int advances = 0; aim && miss < 0.97 && advances < 6; ++advances) {
    search.advance(1 - 0.1 * std::min(1.0, -std::log(miss)));
    miss = search.round(1, 4 * softest);
  }
  return search.best();
}

}  // namespace tumble
