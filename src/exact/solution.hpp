// The exact mean, second moments and mean work under any protocol in the harmonic trap. With the
// closed equations of model/moments.hpp for the variance s, the mean m and the work W obey
//
//   dm/dt = -mu k (m - c),     dW/dt = (dk/dt) (s + (m - c)^2) / 2 - k (m - c) dc/dt.
//
// A jump of the controls adds its change of the mean energy to W.
#pragma once

#include <span>
#include <vector>

#include "model/moments.hpp"
#include "model/steady_state.hpp"
#include "protocol/protocol.hpp"
#include "scales/trajectory.hpp"

namespace tumble {

/// The moments and the work at one time, from which their equations can go on.
struct ExactState {
  double time = 0;
  OdeState values{};
};

/// In a trap that is not harmonic, it solves for the harmonic part alone. The protocol must outlive
/// it.
class ExactSolution {
 public:
  ExactSolution(const Protocol& protocol, double end);

  [[nodiscard]] Moments moments(double t) const;
  [[nodiscard]] double variance(double t) const { return moments(t).variance(); }
  [[nodiscard]] double mean(double t) const;  ///< of x
  [[nodiscard]] double mean_work(double t) const;
  [[nodiscard]] ExactState state(double t) const { return {t, trajectory_.at(t)}; }

  /// Whether the density is a `Shape` (model/steady_state.hpp) with the initial state's beta
  /// throughout, so that `shape` gives it. This is read from the controls, so it holds for a table
  /// as well as for a shortcut.
  [[nodiscard]] bool keeps_shape() const { return keeps_shape_; }
  [[nodiscard]] Shape shape(double t) const;

 private:
  double beta_;
  double first_center_;
  Trajectory trajectory_;
  bool keeps_shape_ = false;
};

/// A solution at the frames of a run, which takes far less memory than the solution itself.
struct ExactFrames {
  std::vector<Moments> moments;
  std::vector<double> means;
  std::vector<double> mean_work;
  std::vector<Shape> shapes;  ///< none unless it keeps its shape
  ExactState last;
};

ExactFrames at_frames(const ExactSolution& solution, std::span<const double> frames);

/// The mean work of the whole protocol. What lies before `known` is not integrated again.
double total_mean_work(const Protocol& protocol, const ExactState& known = {});

}  // namespace tumble
