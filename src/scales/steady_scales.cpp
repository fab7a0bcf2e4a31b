#include "scales/steady_scales.hpp"

#include <utility>

#include "numerics/progress_stage.hpp"
#include "scales/landscape/landscape.hpp"
#include "scales/moment_bounds.hpp"
#include "scales/pilot/estimates.hpp"

namespace tumble {

/// The state, and those results that have been asked for so far.
struct SteadyScales::Shared {
  Shared(const Model& its_model, const Controls& state) : hold(holding(its_model, state)) {}

  const Landscape& landscape() {
    return known_landscape ? *known_landscape : known_landscape.emplace(model, c, temperature);
  }
  const Box& support() {
    return known_support ? *known_support : known_support.emplace(landscape().support());
  }
  const BoltzmannSampler& sampler() {
    return known_sampler ? *known_sampler : known_sampler.emplace(model, c, temperature, support());
  }

  Protocol hold;
  const Model& model = hold.transition().model;
  const Controls& c = hold.transition().initial;
  double temperature = c[diffusivity] / model.mobility;

  std::optional<Landscape> known_landscape;
  std::optional<Box> known_support;
  std::optional<BoltzmannSampler> known_sampler;
  std::optional<std::vector<Well>> wells;
  std::optional<BoltzmannState> boltzmann;  ///< for the last request only
  std::pair<std::vector<Lattice::Axis>, double> boltzmann_request;
  std::optional<PilotEstimates> pilot;  ///< at t = 0; every protocol goes on from a copy
  std::shared_ptr<const Estimator> of_hold;
};

SteadyScales::SteadyScales(const Model& model, const Controls& controls)
    : shared_(std::make_shared<Shared>(model, controls)) {}

/// The one place that chooses the estimator.
std::shared_ptr<const Estimator> SteadyScales::estimate(const Protocol& protocol,
                                                        double end) const {
  Shared& state = *shared_;
  const auto by_moments = [&](const BuiltInTrap auto&, const Unbounded&, const SteadyStart&) {
    return moment_bounds(protocol, end);
  };
  const auto by_pilot_run = [&](const PotentialTrap&, const Unbounded&, const SteadyStart&) {
    const ProgressStage stage("pilot run");
    if (!state.pilot) state.pilot.emplace(state.model, state.c, state.landscape(), state.sampler());
    return state.pilot->under(protocol, end);
  };
  return std::visit(Overloaded{by_moments, by_pilot_run}, state.model.trap, state.model.domain,
                    state.model.start);
}

const Protocol& SteadyScales::hold() const { return shared_->hold; }

const std::shared_ptr<const Estimator>& SteadyScales::estimate_of_hold() const {
  if (!shared_->of_hold) shared_->of_hold = estimate(hold(), 0);
  return shared_->of_hold;
}

void SteadyScales::require_to_exist() const {
  if (!shared_->model.single_well()) shared_->landscape().require_regular_in(shared_->support());
}

double SteadyScales::settling_time() const {
  const Estimator& found = *estimate_of_hold();
  return std::min(found.settling_time, 0.1 * longest_measured_settling / found.relaxation_rate);
}

const std::vector<Well>& SteadyScales::wells() const {
  Shared& state = *shared_;
  if (!state.wells)
    state.wells = (state.model.single_well() ? Wells{} : state.landscape().wells()).found;
  return *state.wells;
}

std::optional<BoltzmannState> SteadyScales::boltzmann_state(const Lattice& lattice,
                                                            double aimed_error) const {
  Shared& state = *shared_;
  if (state.model.single_well() || state.c[speed] != 0) return std::nullopt;
  const std::pair request{lattice.axes, aimed_error};
  if (!state.boltzmann || request != state.boltzmann_request) {
    state.boltzmann =
        integrate_boltzmann(state.model, state.c, state.support(), lattice, aimed_error);
    state.boltzmann_request = request;
  }
  return state.boltzmann;
}

BoltzmannSampler SteadyScales::boltzmann_sampler(double temperature) const {
  if (temperature == shared_->temperature) return shared_->sampler();
  return {shared_->model, shared_->c, temperature};
}

TransitionScales scales_of(const Transition& transition) {
  const SteadyScales initial(transition.model, transition.initial);
  if (transition.target == transition.initial) return {initial, initial};
  return {initial, {transition.model, transition.target}};
}

}  // namespace tumble
