// A pilot ensemble: a few hundred roughly simulated particles, which show what a user's potential
// does to the real ensemble. They obey the Langevin equation of model/swimmer.hpp, by the
// stochastic Heun method with one adaptive step for all. They choose ranges and steps, and enter no
// result.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "scales/boltzmann.hpp"
#include "scales/extent.hpp"
#include "scales/propulsion.hpp"
#include "scales/wells.hpp"

namespace tumble {

class PilotEnsemble {
 public:
  /// The particles are drawn from `start`. The model must outlive them. Every noise has
  /// `noise_factor` times its true variance, which turns a probability p into about
  /// p^(1/noise_factor): a few hundred particles then find the far tails.
  PilotEnsemble(const Model& model, const Controls& initial, const BoltzmannSampler& start,
                double noise_factor);

  /// Takes a step of at most `longest`, and returns its length. It is 0 if no step is short
  /// enough. `controls` takes the time since the step's beginning.
  double step(const std::function<Controls(double)>& controls, double longest);

  /// From now on each particle of the second half gets the same noise as one of the first half.
  /// If wells are given, the second half first move into them, so that the pairs merge only as fast
  /// as particles pass between the wells.
  void pair_up(const Controls& c, std::span<const Well> wells = {});
  void unpair() { first_separations_.clear(); }
  /// The fraction that is left of the mean distance within the pairs, for the slowest well.
  [[nodiscard]] double separation() const;

  /// Moves a few of the last particles into each of these wells that holds next to none, and
  /// returns whether there was one. From then on they are probes: they show the well's shape and
  /// where it carries particles, but are not a sample of the ensemble.
  bool probe(const Controls& c, std::span<const Well> wells);

  /// The number of particles that are not probes. They come first.
  [[nodiscard]] std::size_t sample_size() const { return sample_size_; }

  /// By differences over this distance to each side of each particle.
  [[nodiscard]] CurvatureRates curvatures(const Controls& c, double distance) const;

  /// The same before any step, when no suitable distance is known yet.
  [[nodiscard]] CurvatureRates curvatures_as_drawn(const Controls& c) const;

  [[nodiscard]] const Points& positions() const { return positions_; }
  [[nodiscard]] Points places() const { return coordinates_.places_of(positions_); }
  [[nodiscard]] const Propulsion& propulsion() const { return *propulsion_; }
  [[nodiscard]] double next_step() const { return next_step_; }

 private:
  [[nodiscard]] double turning(const Controls& c) const;
  [[nodiscard]] double effective_speed(const Controls& c, double length) const;
  void copy_within_pairs(Points& values) const;
  void align_pairs();
  void move_into(const Well& well, const Controls& c, std::size_t particle);
  [[nodiscard]] bool paired() const { return !first_separations_.empty(); }
  [[nodiscard]] std::vector<double> separations(std::size_t groups) const;

  const Model& model_;
  Coordinates coordinates_{model_};
  std::shared_ptr<const Propulsion> propulsion_ = propulsion_of(model_);
  double noise_factor_;
  PilotVariates random_;
  Points positions_;
  Points e_;                               ///< the propulsions
  std::vector<double> first_separations_;  ///< for each well, while the particles are in pairs
  std::size_t sample_size_;
  std::size_t moves_ = 0;        ///< of particles into wells, as probes
  double narrowest_ = HUGE_VAL;  ///< width of the wells that have probes
  double next_step_;
};

}  // namespace tumble
