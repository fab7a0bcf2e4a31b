// The exact results of any protocol in the harmonic trap, from the moment equations.
#pragma once

#include <span>
#include <vector>

#include "model/moments.hpp"
#include "model/steady_state.hpp"
#include "protocol/protocol.hpp"
#include "protocol/trajectory.hpp"

namespace tumble {

inline bool has_exact_method(const Model& model) { return model.harmonic(); }

/// The moments and the work at one time, from which their equations can go on.
struct ExactState {
  double time = 0;
  OdeState values{};
};

/// Of any other trap it takes the harmonic part. The protocol must outlive it.
class ExactSolution {
 public:
  ExactSolution(const Protocol& protocol, double end);

  [[nodiscard]] Moments moments(double t) const;
  [[nodiscard]] double variance(double t) const { return moments(t).variance(); }
  [[nodiscard]] double mean(double t) const;  ///< of x
  [[nodiscard]] double mean_work(double t) const;
  [[nodiscard]] ExactState state(double t) const { return {t, trajectory_.at(t)}; }

  /// Whether it is a two-state swimmer that keeps the initial state's beta throughout, so that
  /// `shape` gives it. This is read from the controls, so it holds for a table as well as for a
  /// shortcut.
  [[nodiscard]] bool keeps_shape() const { return keeps_shape_; }
  [[nodiscard]] Shape shape(double t) const;

 private:
  double beta_;
  double first_center_;
  Trajectory trajectory_;
  bool keeps_shape_ = false;
};

/// All that a run needs of a solution, in little room. There is one entry for each frame.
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
