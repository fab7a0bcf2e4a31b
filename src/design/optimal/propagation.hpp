// The ensemble at the end of a course, by Fourier modes, with the adjoint of every operation.
//
// In a harmonic trap the modes C = <cos qx> and S = <sigma sin qx> of the active part evolve each
// on its own, along q(t) = q exp(Phi(t) - Phi(end)): a run turns (C, S) by the angle q v dt, and
// tumbles damp S. The thermal part only multiplies them by a Gaussian.
#pragma once

#include <span>
#include <vector>

#include "design/optimal/course.hpp"
#include "model/moments.hpp"
#include "numerics/quadrature.hpp"

namespace tumble {

/// The modes q = spacing, 2 spacing, ..., and the state from which they start.
struct ModeBasis {
  std::size_t count = 0;
  double spacing = 0;
  double blur = 0;  ///< a variance added to the density's, if the modes cannot resolve it
  Shape start;
  std::vector<QuadratureNode> start_law;  ///< of the active part, for right-moving particles
};

/// A symmetric scheme of order two, with `substeps` steps on each piece.
class Propagation {
 public:
  Propagation(const Transition& transition, const ModeBasis& basis, std::size_t substeps);

  void forward(const Course& course);

  /// All C, then all S, at the end of the last course.
  [[nodiscard]] std::span<const double> modes() const { return modes_; }
  [[nodiscard]] double work() const { return work_; }

  /// Adds the gradient of `mode_weights . modes() + work_weight * work()` for the last course.
  void backward(std::span<const double> mode_weights, double work_weight, Course& gradient);

 private:
  struct Step {
    Controls controls;
    double half_decay;    ///< exp(-mu k h / 2)
    double half_damping;  ///< exp(-gamma h / 2)
    double to_end;        ///< the decay from the step's middle to the course's end
    double variance;      ///< at its start
    double alignment;
  };

  /// Derivatives with respect to a step's integrals of the four controls.
  struct Sensitivity {
    double relaxation = 0;  ///< mu k h
    double run = 0;         ///< v h
    double diffusion = 0;   ///< D h
    double tumbling = 0;    ///< gamma h
    double stiffness = 0;   ///< and to k itself, in the work
  };

  void sample(const Course& course);
  void forward_modes();
  void forward_work();
  void backward_modes(std::span<const double> weights);
  void backward_work(double weight);

  Transition transition_;
  const ModeBasis& basis_;
  std::size_t substeps_;
  double step_ = 0;
  double duration_ = 0;
  double total_decay_ = 1;
  double final_variance_ = 0;
  double work_ = 0;
  std::vector<Step> steps_;
  std::vector<Sensitivity> sensitivities_;
  std::vector<double> turns_;         ///< for each step, the cosine and sine of each mode's angle
  std::vector<double> history_;       ///< for each step, the modes just after that turn
  std::vector<double> start_slopes_;  ///< of the first modes, with respect to ln(total decay)
  std::vector<double> gaussian_;
  std::vector<double> modes_;
};

}  // namespace tumble
