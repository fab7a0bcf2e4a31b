// Leads a pilot ensemble through a protocol, and records what it meets.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "protocol/protocol.hpp"
#include "scales/pilot_ensemble.hpp"

namespace tumble {

class PilotRun {
 public:
  /// The most that is waited for an ensemble to settle, in times of its fastest motion.
  static constexpr double patience = 500;

  /// What it has seen since its last report.
  struct Report {
    double time;  ///< 0 for the one from before the protocol
    Curvatures curvatures;
    double mean;
    double spread;
    double smoothness;
  };

  /// Is called at chosen times, and returns the wells that may then hold particles. `skipped` is
  /// the time that the run has passed over since the last call.
  using WellsAt = std::function<std::vector<Well>(double t, const Controls& c, double skipped)>;

  /// The protocol must outlive it. `heat` multiplies every noise.
  PilotRun(const Protocol& protocol, const BoltzmannSampler& start, double heat);

  /// Lets the ensemble reach the initial steady state, and returns the time in which it forgets
  /// where it was, by a factor of e. Half of it may be put into some wells first. The time is
  /// infinite if it is beyond the patience.
  double relax(std::span<const Well> from = {});

  /// Puts probes into these wells, and makes the report from before the protocol.
  void report_on_start(std::span<const Well> wells);

  /// Throws ProtocolError if the particles escape, or meet a force that is not finite.
  void follow(double end, std::span<const double> looks, const WellsAt& wells_at);

  [[nodiscard]] const Box& box() const { return box_; }              ///< of all places so far
  [[nodiscard]] const Range& energies() const { return energies_; }  ///< likewise
  [[nodiscard]] Points places() const { return party_.places(); }
  [[nodiscard]] std::size_t sample_size() const { return party_.sample_size(); }
  std::vector<Report> reports() { return std::move(reports_); }

 private:
  using Schedule = std::function<Controls(double)>;

  void hold(int steps);
  double time_to_forget();
  void probe(const Controls& c, std::span<const Well> wells, double since);
  double take_step(const Schedule& controls, double longest, double t);
  [[noreturn]] void refuse_a_fault(const Schedule& controls, double step, double t) const;
  void note_places();
  void survey(const Controls& c, double elapsed, double t, bool must_report);

  const Protocol& protocol_;
  const Model& model_;
  Schedule initial_ = [this](double) { return protocol_.transition().initial; };
  Controls scale_ = protocol_.scale();
  PilotEnsemble party_;
  Box box_;
  Range energies_ = empty_range;
  double first_width_ = HUGE_VAL;
  double smoothness_ = 0;
  double longest_step_ = 0;
  int crawling_ = 0;  ///< steps in a row
  long steps_ = 0;
  long surveys_ = 0;

  // Since the last survey or report.
  double unsurveyed_ = 0;
  Curvatures curvatures_;
  double finest_ = HUGE_VAL;
  std::vector<Report> reports_;
};

}  // namespace tumble
