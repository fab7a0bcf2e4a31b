// A few hundred roughly simulated particles, which show what a user's potential does to an
// ensemble.
#pragma once

#include <functional>
#include <random>
#include <span>
#include <vector>

#include "scales/boltzmann.hpp"
#include "scales/curvatures.hpp"

namespace tumble {

/// They choose ranges and steps, and enter no result. Their random numbers are the same in every
/// run.
class PilotEnsemble {
 public:
  /// They begin in Boltzmann's law. With a `heat` above 1, every noise is so many times stronger,
  /// and a probability p becomes about the heat-th root of p: a few hundred then find the far
  /// tails.
  PilotEnsemble(const Model& model, const Controls& initial, const BoltzmannSampler& start,
                double heat);

  /// Takes a step of at most the length wanted, and returns its length. It is 0 if no step is short
  /// enough. `controls` takes the time since the step's beginning.
  double step(const std::function<Controls(double)>& controls, double longest);

  /// From now on the second half take the same noise as the first, and so forget where they were.
  /// If wells are given, the second half first move into them, so that the pairs merge only as fast
  /// as particles pass between the wells.
  void pair_up(const Controls& c, std::span<const Well> wells = {});
  void part() { first_separations_.clear(); }
  /// The fraction that is left of the mean distance within the pairs, for the slowest well.
  [[nodiscard]] double separation() const;

  /// Moves a few of the last particles into each of these wells that holds next to none, and
  /// returns whether there was one. From then on they are probes: they show the well's shape and
  /// where it carries particles, but are no sample of the ensemble.
  bool probe(const Controls& c, std::span<const Well> wells);

  /// The number of the first particles, which are no probes.
  [[nodiscard]] std::size_t sample_size() const { return sample_size_; }

  /// Looks so far to each side of each scout.
  [[nodiscard]] Curvatures survey(const Controls& c, double distance) const;

  /// The same for those that have just begun, at a distance that suits what they find.
  [[nodiscard]] Curvatures survey_at_rest(const Controls& c) const;

  [[nodiscard]] const Points& positions() const { return positions_; }
  [[nodiscard]] Points places() const;  ///< along the axes of a `Box`
  [[nodiscard]] double next_step() const { return next_step_; }

 private:
  double uniform() { return static_cast<double>(random_() >> 11) * 0x1p-53; }
  double normal();
  void draw_propulsion(std::size_t scout);
  void turn(const Controls& c, double length);
  [[nodiscard]] double turning(const Controls& c) const;
  [[nodiscard]] double steady_speed(const Controls& c, double length) const;
  void mirror(Points& values) const;
  void line_up();
  void move_into(const Well& well, const Controls& c, std::size_t particle);
  [[nodiscard]] bool paired() const { return !first_separations_.empty(); }
  [[nodiscard]] std::vector<double> separations(std::size_t groups) const;

  const Model& model_;
  double heat_;
  std::mt19937_64 random_{1};
  Points positions_;
  Points propulsion_;
  std::vector<double> first_separations_;  ///< for each well, while they are in pairs
  std::size_t sample_size_;
  std::size_t moves_ = 0;
  double narrowest_ = HUGE_VAL;  ///< width of the wells that have probes
  double next_step_;
};

}  // namespace tumble
