// What is known of a steady state before any method has solved for it.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "protocol/protocol.hpp"
#include "scales/boltzmann.hpp"
#include "scales/boltzmann_state.hpp"
#include "scales/estimator.hpp"

namespace tumble {

/// In a user's potential these answers take global searches and a pilot run. Each of those is done
/// when it is first needed, and all copies of the object share its result. So make one object for
/// each state, and pass it on. `Envelope(state)` gives the state's support and length scales.
class SteadyScales {
 public:
  SteadyScales() = default;  ///< of no state; it can only be assigned to
  SteadyScales(const Model& model, const Controls& controls);

  /// Throws InputError unless the particles are confined, and the potential is regular where
  /// passive particles are.
  void require_to_exist() const;

  /// The time to allow for an ensemble to settle into this state, by a factor of e. It is
  /// `Envelope::settling_time`, but at most a tenth of the longest that can be measured.
  [[nodiscard]] double settling_time() const;

  /// Every well that can hold a noticeable share of the state, the deepest first. None is listed
  /// for a trap that is known to have a single one.
  [[nodiscard]] const std::vector<Well>& wells() const;

  /// The state itself by quadrature, for particles at rest in a user's potential; otherwise none.
  /// `integrate_boltzmann` explains the arguments.
  [[nodiscard]] std::optional<BoltzmannState> boltzmann_state(const Lattice& lattice,
                                                              double aimed_error) const;

  /// Draws from exp(-U/kT) at any kT, in a user's potential.
  [[nodiscard]] BoltzmannSampler boltzmann_sampler(double temperature) const;

 private:
  friend class Envelope;

  /// Follows the ensemble from this state through a protocol.
  [[nodiscard]] std::shared_ptr<const Estimator> estimate(const Protocol& protocol,
                                                          double end) const;
  [[nodiscard]] const Protocol& hold() const;
  [[nodiscard]] const std::shared_ptr<const Estimator>& estimate_of_hold() const;

  struct Shared;
  std::shared_ptr<Shared> shared_;
};

/// The scales of the two states of a transition.
struct TransitionScales {
  SteadyScales initial;
  SteadyScales target;
};

TransitionScales scales_of(const Transition& transition);

}  // namespace tumble
