// Relaxes a pilot ensemble, leads it through a protocol, and records its scales on the way.
//
// The settling time is measured by synchronous coupling: pairs of particles get the same noise, and
// the distance within the pairs decays as the ensemble forgets where it was. The smoothness S obeys
//
//   dS^2/dt = 2 D - 2 mu U'' S^2,
//
// as the thermal width does in a harmonic trap, with the compressive curvature for mu U''.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "protocol/protocol.hpp"
#include "scales/pilot/ensemble.hpp"

namespace tumble {

class PilotRun {
 public:
  /// What was measured between the previous record and this one.
  struct Record {
    double time;  ///< 0 for the record from before the protocol
    CurvatureRates curvatures;
    double mean;
    double spread;
    double smoothness;
  };

  /// Returns the wells that may hold particles at a time. `skipped` is the time that the run has
  /// not simulated since the last call.
  using WellsAt = std::function<std::vector<Well>(double t, const Controls& c, double skipped)>;

  /// The arguments are those of a `PilotEnsemble`.
  PilotRun(const Model& model, const Controls& initial, const BoltzmannSampler& start,
           double noise_factor);

  /// Lets the ensemble reach the initial steady state, and returns its settling time. That is
  /// infinite beyond `longest_measured_settling`. Half of the particles may begin in given wells.
  double relax(std::span<const Well> from = {});

  /// Puts probes into these wells, and makes the record from before the protocol.
  void record_start(std::span<const Well> wells);

  /// Calls `wells_at` at each of the ascending `times`, and puts probes into those wells. Throws
  /// ProtocolError if the particles escape, or meet a force that is not finite.
  void follow(const Protocol& protocol, double end, std::span<const double> times,
              const WellsAt& wells_at);

  /// The ranges of all places and of all energies so far.
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] const Range& energies() const { return energies_; }

  [[nodiscard]] const PilotEnsemble& ensemble() const { return ensemble_; }

  std::vector<Record> records;  ///< in order of time

 private:
  using Schedule = std::function<Controls(double)>;

  double hold_for_a_step(double longest);
  void hold(int steps);
  double time_to_forget();
  void probe(const Controls& c, std::span<const Well> wells, double since);
  double take_step(const Schedule& controls, double longest, double t);
  [[noreturn]] void refuse_a_fault(const Controls& c, double t) const;
  void widen_box();
  void measure(const Controls& c, double elapsed, double t, bool must_record);

  const Model& model_;
  Coordinates coordinates_{model_};
  Controls initial_;
  double greatest_diffusivity_ =
      initial_[diffusivity];  ///< sets the size of a negligible jump in U
  PilotEnsemble ensemble_;
  Box box_ = Box(coordinates_.axes(), empty_range);
  Range energies_ = empty_range;
  double first_width_ = HUGE_VAL;
  double smoothness_ = 0;
  double longest_step_ = 0;
  int stalled_steps_ = 0;  ///< in a row
  long steps_ = 0;
  long measurements_ = 0;
  double unmeasured_time_ = 0;

  // The extremes since the last record.
  CurvatureRates curvatures_;
  double finest_ = HUGE_VAL;
};

}  // namespace tumble
