// The surrogate's dynamics in the harmonic trap. The mean m moves independently of the profile p
// about it, and the moments alone give the work and the heat. The density's error is
//
//   p(x - m) - p_target(x - c) = p - p_target - (m - c) dp_target/dx,
//
// to first order in m - c. That is exact at the target, and leads there from afar.
#include <cmath>
#include <numbers>
#include <utility>

#include "design/optimal/harmonic/moment_integrator.hpp"
#include "design/optimal/harmonic/profile.hpp"

namespace tumble {
namespace {

/// The density's errors, as a linear function of the profile's errors and of the offset m - c.
class Comparison {
 public:
  Comparison(const ControlTask& task, const ProfileFactory& factory)
      : target_(factory.target), points_(target_.size() / 2) {
    const Model& model = task.model();
    std::vector<double> cosines{0};  // of the angle to the offset
    if (!model.symmetric()) cosines = {1, -1};
    if (model.geometry() == Geometry::plane) {  // the midpoint rule on eight arcs of a half circle
      cosines = spaced_values(std::numbers::pi / 16, 15 * std::numbers::pi / 16, 8, false);
      for (double& angle : cosines) angle = std::cos(angle);
    }
    const auto area = [&](std::size_t i) {
      return model.dimension() > 1 ? static_cast<double>(i) + 0.5 : 1;
    };
    const auto signs = compares_directions(task) ? std::vector{1.0, -1.0} : std::vector{0.0};
    const double share = 1 / static_cast<double>(cosines.size() * signs.size());
    for (const double sign : signs) {
      const auto density = [&](std::size_t i, double side) {
        return (target_[i] + side * sign * target_[points_ + i]) / area(i);
      };
      for (std::size_t i = 0; i < points_; ++i) {
        const double below = i > 0 ? density(i - 1, 1) : density(0, -1);
        const double slope =
            area(i) * ((i + 1 < points_ ? density(i + 1, 1) : 0) - below) / (2 * factory.spacing);
        for (const double cosine : cosines)
          rows_.push_back({i, share, share * sign, -share * cosine * slope});
      }
    }
  }

  /// The last error is the probability that lies beyond the profile.
  [[nodiscard]] std::vector<double> errors(std::vector<double> profile, double offset) const {
    double beyond = 0;
    for (std::size_t i = 0; i < profile.size(); ++i) profile[i] -= target_[i];
    for (std::size_t i = 0; i < points_; ++i) beyond -= profile[i];
    std::vector<double> values;
    values.reserve(rows_.size() + 1);
    for (const Row& row : rows_)
      values.push_back(row.total * profile[row.point] + row.surplus * profile[points_ + row.point] +
                       row.offset * offset);
    values.push_back(beyond);
    return values;
  }

  /// The transpose: the weights of the profile and of the offset.
  [[nodiscard]] std::pair<std::vector<double>, double> weights_of(
      std::span<const double> by_errors) const {
    std::vector<double> by_profile(points_, -by_errors.back());
    by_profile.resize(2 * points_);
    double by_offset = 0;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      by_profile[rows_[i].point] += rows_[i].total * by_errors[i];
      by_profile[points_ + rows_[i].point] += rows_[i].surplus * by_errors[i];
      by_offset += rows_[i].offset * by_errors[i];
    }
    return {by_profile, by_offset};
  }

 private:
  struct Row {
    std::size_t point;
    double total;
    double surplus;
    double offset;
  };

  std::vector<double> target_;
  std::size_t points_;
  std::vector<Row> rows_;
};

class HarmonicDynamics final : public Dynamics {
 public:
  HarmonicDynamics(const ControlTask& task, const ProfileFactory& factory)
      : task_(task), moments_(task.transition), comparison_(task, factory) {
    while (factory.make && profiles_.size() < task.check_times().size())
      profiles_.push_back(factory.make());
  }

  Prediction forward(const TimeGrid& time_grid) override {
    Prediction prediction;
    const std::span<const MomentState> states = moments_.forward(time_grid.steps());
    if (!task_.minimizes_time())
      prediction.cost = moments_.cost(task_.settings.minimize, time_grid.costed_steps());
    for (std::size_t check = 0; check < profiles_.size(); ++check) {
      const std::size_t check_step = time_grid.check_steps()[check];
      prediction.errors.push_back(
          comparison_.errors(profiles_[check]->forward(time_grid.steps().first(check_step)),
                             states[check_step].mean - task_.transition.target[center]));
    }
    return prediction;
  }

  void backward(const TimeGrid& time_grid, const Prediction& weights,
                std::span<TimeStep> gradient) override {
    std::vector<MomentState> by_states(gradient.size() + 1);
    if (!task_.minimizes_time())
      moments_.add_cost_gradient(task_.settings.minimize, time_grid.costed_steps(), weights.cost,
                                 by_states, gradient);
    for (std::size_t check = 0; check < profiles_.size(); ++check) {
      if (weights.errors[check].empty()) continue;
      const std::size_t check_step = time_grid.check_steps()[check];
      const auto [by_profile, by_offset] = comparison_.weights_of(weights.errors[check]);
      profiles_[check]->backward(time_grid.steps().first(check_step), by_profile, gradient);
      by_states[check_step].mean += by_offset;
    }
    moments_.backward(time_grid.steps(), by_states, gradient);
  }

 private:
  const ControlTask& task_;
  MomentIntegrator moments_;
  Comparison comparison_;
  std::vector<std::unique_ptr<ProfileModel>> profiles_;  ///< for each check
};

}  // namespace

DynamicsFactory harmonic_dynamics(const ControlTask& task, const Fidelity& fidelity) {
  ProfileFactory profiles;
  if (task.settings.tolerance) {
    profiles = std::visit([&](auto propulsion) { return profiles_for(propulsion, task, fidelity); },
                          statistics_of(task.model(), task.ever_swims()));
  }
  // A step may last about two decay times of the fastest moment.
  const double moments =
      0.5 * (2 * task.model().mobility * task.largest(stiffness) + task.fastest_turning());
  // This limits the time of one evaluation. Steps of the moments alone are cheaper.
  const double max_steps = profiles.rate > 0 ? 1000 : 4000;
  return {[&task, profiles] { return std::make_unique<HarmonicDynamics>(task, profiles); },
          std::max(moments, profiles.rate), max_steps};
}

}  // namespace tumble
