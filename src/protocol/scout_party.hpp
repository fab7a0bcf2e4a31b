// A few hundred roughly simulated particles, which show what a user's potential does to an
// ensemble.
#pragma once

#include <functional>
#include <random>
#include <vector>

#include "model/landscape.hpp"

namespace tumble {

/// What the potential is like where the particles are. Each is a rate.
struct Terrain {
  double curvature = 0;  ///< mu U'', in a mean that leans towards the largest
  double stiffest = 0;   ///< the largest of it that they meet
  double squeezing = 0;  ///< that mean again, of only the curvature that narrows the density
  double roughness = 0;  ///< how fast the curvature changes along their paths

  void cover(const Terrain& other);
};

/// They choose ranges and steps, and enter no result. Their random numbers are the same in every
/// run.
class ScoutParty {
 public:
  /// They begin in Boltzmann's law. With a `heat` above 1, every noise is so many times stronger,
  /// and a probability p becomes about the heat-th root of p: a few hundred then find the far
  /// tails.
  ScoutParty(const Model& model, const Controls& initial, double heat);

  /// Takes a step of at most the length wanted, and returns its length. It is 0 if no step is short
  /// enough. `controls` takes the time since the step's beginning.
  double step(const std::function<Controls(double)>& controls, double longest);

  /// From now on the second half take the same noise as the first, and so forget where they were.
  void pair_up();
  void part() { paired_ = false; }
  /// The mean distance within those pairs.
  [[nodiscard]] double separation() const;

  /// Looks so far to each side of each scout.
  [[nodiscard]] Terrain survey(const Controls& c, double distance) const;

  /// The same for those that have just begun, at a distance that suits what they find.
  [[nodiscard]] Terrain survey_at_rest(const Controls& c) const;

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

  const Model& model_;
  double heat_;
  std::mt19937_64 random_{1};
  Points positions_;
  Points propulsion_;
  bool paired_ = false;
  double next_step_;
};

}  // namespace tumble
