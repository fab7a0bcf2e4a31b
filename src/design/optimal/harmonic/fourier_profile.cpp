// The profile by the Fourier modes of exact/fourier_modes.hpp, with the adjoint. Each mode evolves
// by itself along the characteristic q(t) = q exp(Phi(t) - Phi(end)), where Phi is the integral of
// mu k. A step is a Strang splitting, which is of second order: half of the harmonics' decay, then
// the swimming by the implicit midpoint rule, and then the other half.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "design/optimal/harmonic/fourier_basis.hpp"
#include "design/optimal/harmonic/profile.hpp"

namespace tumble {
namespace {

class FourierProfile final : public ProfileModel {
 public:
  FourierProfile(const Model& model, std::shared_ptr<const FourierBasis> basis)
      : model_(model), basis_(std::move(basis)) {
    for (std::size_t n = 0; n < rows_; ++n) couplings_.push_back(basis_->harmonics.coupling(n));
  }

  std::vector<double> forward(std::span<const TimeStep> steps) override {
    to_end_.resize(steps.size());
    dampings_.resize(steps.size() * rows_);
    history_.resize(steps.size() * 3 * size_);
    total_decay_ = 1;
    double thermal = basis_->blur;
    for (std::size_t j = steps.size(); j-- > 0;) {
      const auto& [length, c] = steps[j];
      const double half_decay = std::exp(-model_.relaxation_rate(c) * length / 2);
      to_end_[j] = total_decay_ * half_decay;
      total_decay_ = to_end_[j] * half_decay;
      thermal += 2 * c[diffusivity] * length * square(to_end_[j]);
    }
    thermal += basis_->first_variance * square(total_decay_);
    amplitudes_.resize(size_);
    start_slopes_.resize(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      const auto [value, slope] =
          basis_->start.at(i / wave_count_, q_[i % wave_count_] * total_decay_);
      amplitudes_[i] = value;
      start_slopes_[i] = slope;
    }
    for (std::size_t j = 0; j < steps.size(); ++j) step_forward(j, steps[j]);
    gaussian_.clear();
    for (const double q : q_) gaussian_.push_back(std::exp(-square(q) * thermal / 2));
    for (std::size_t i = 0; i < size_; ++i) amplitudes_[i] *= gaussian_[i % wave_count_];
    return basis_->profile(amplitudes_);
  }

  void backward(std::span<const TimeStep> steps, std::span<const double> weights,
                std::span<TimeStep> gradient) override {
    std::vector<double> adjoint = basis_->weights_of(weights);
    double by_thermal = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      by_thermal -= square(q_[i % wave_count_]) / 2 * adjoint[i] * amplitudes_[i];
      adjoint[i] *= gaussian_[i % wave_count_];
    }
    std::vector<double> by_swims(steps.size());
    for (std::size_t j = steps.size(); j-- > 0;)
      by_swims[j] = step_adjoint(j, steps[j], adjoint, gradient[j]);

    // A step's relaxation shrinks the start, all earlier swimming and noise, and half of its own.
    double by_earlier =
        std::transform_reduce(adjoint.begin(), adjoint.end(), start_slopes_.begin(),
                              2 * by_thermal * basis_->first_variance * square(total_decay_));
    for (std::size_t j = 0; j < steps.size(); ++j) {
      const auto& [length, c] = steps[j];
      auto& [by_length, by] = gradient[j];
      const double by_diffusion = 2 * by_thermal * square(to_end_[j]);
      const double by_own = length * (by_swims[j] * c[speed] + 2 * by_diffusion * c[diffusivity]);
      const double by_relaxation = -(by_earlier + by_own / 2);
      by_earlier += by_own;
      by[stiffness] += length * model_.mobility * by_relaxation;
      by[speed] += length * by_swims[j];
      by[diffusivity] += length * by_diffusion;
      by_length += model_.relaxation_rate(c) * by_relaxation + c[speed] * by_swims[j] +
                   c[diffusivity] * by_diffusion;
    }
  }

 private:
  /// What the adjoint needs of a step.
  struct Stored {
    double* before;  ///< the amplitudes after the first half of the decay
    double* middle;  ///< those in the middle of the swimming
    double* inverse_pivots;
  };

  Stored stored(std::size_t step) {
    double* first = &history_[3 * size_ * step];
    return {first, first + size_, first + 2 * size_};
  }

  /// Solves x - travel q C x = b in place, where C couples the harmonics. The pivots do not depend
  /// on the sign of the travel, which transposes it.
  void solve_swimming(double travel, const double* __restrict inverse_pivots, double* x) const {
    const double* __restrict q = q_.data();
    for (std::size_t n = 1; n < rows_; ++n) {
      const double coupling = travel * couplings_[n - 1];
      double* __restrict row = x + n * wave_count_;
      const double* __restrict below = row - wave_count_;
      for (std::size_t i = 0; i < wave_count_; ++i)
        row[i] = (row[i] + coupling * q[i] * below[i]) * inverse_pivots[n * wave_count_ + i];
    }
    for (std::size_t n = rows_ - 1; n-- > 0;) {
      const double coupling = travel * couplings_[n];
      double* __restrict row = x + n * wave_count_;
      const double* __restrict above = row + wave_count_;
      for (std::size_t i = 0; i < wave_count_; ++i)
        row[i] -= coupling * q[i] * inverse_pivots[n * wave_count_ + i] * above[i];
    }
  }

  void step_forward(std::size_t j, const TimeStep& step) {
    const auto [before, middle, pivots] = stored(j);
    const double travel = step.controls[speed] * step.length * to_end_[j] / 2;
    double* dampings = &dampings_[j * rows_];
    double* b = amplitudes_.data();
    std::fill_n(pivots, wave_count_, 1);
    for (std::size_t n = 0; n < rows_; ++n) {
      const double damping = dampings[n] =
          std::exp(-basis_->harmonics.decay(step.controls, n) * step.length / 2);
      for (std::size_t i = n * wave_count_; i < (n + 1) * wave_count_; ++i)
        middle[i] = before[i] = damping * b[i];
      if (n + 1 == rows_) break;
      const double coupling = travel * couplings_[n];
      for (std::size_t i = 0; i < wave_count_; ++i)
        pivots[(n + 1) * wave_count_ + i] =
            1 / (1 + square(coupling * q_[i]) * pivots[n * wave_count_ + i]);
    }
    solve_swimming(travel, pivots, middle);
    for (std::size_t n = 0; n < rows_; ++n) {
      const double damping = dampings[n];
      for (std::size_t i = n * wave_count_; i < (n + 1) * wave_count_; ++i)
        b[i] = damping * (2 * middle[i] - before[i]);
    }
  }

  /// Adds the derivatives by the rates of turning, and returns that by the swim displacement v h.
  double step_adjoint(std::size_t j, const TimeStep& step, std::vector<double>& adjoint,
                      TimeStep& gradient) {
    const auto [before, middle, pivots] = stored(j);
    const double* dampings = &dampings_[j * rows_];
    double* a = adjoint.data();
    for (std::size_t n = 1; n < rows_; ++n) {
      const double damping = dampings[n];
      for (std::size_t i = n * wave_count_; i < (n + 1) * wave_count_; ++i) a[i] *= damping;
    }
    solved_ = adjoint;
    solve_swimming(-step.controls[speed] * step.length * to_end_[j] / 2, pivots, solved_.data());

    sums_.assign(3 * wave_count_, 0);  // one for each wave number, so that the loops vectorise
    double* __restrict by_swim = sums_.data();
    double* __restrict by_tumbling = by_swim + wave_count_;
    double* __restrict by_rotation = by_tumbling + wave_count_;
    const double* s = solved_.data();
    for (std::size_t i = 0; i < wave_count_; ++i) a[i] = 2 * s[i] - a[i];
    for (std::size_t n = 1; n < rows_; ++n) {
      const double coupling = couplings_[n - 1];
      const double damping = dampings[n];
      const auto order = static_cast<double>(n * (n + model_.dimension() - 2));
      for (std::size_t w = 0; w < wave_count_; ++w) {
        const std::size_t i = n * wave_count_ + w;
        const double by_decay = a[i] * (before[i] - middle[i]) - s[i] * before[i];
        by_swim[w] += coupling * (s[i] * middle[i - wave_count_] - s[i - wave_count_] * middle[i]);
        by_tumbling[w] += by_decay;
        by_rotation[w] += order * by_decay;
        a[i] = damping * (2 * s[i] - a[i]);
      }
    }
    for (const auto& [control, sums] :
         {std::pair{tumble_rate, by_tumbling}, {rotational_diffusivity, by_rotation}}) {
      const double by_integral = std::reduce(sums, sums + wave_count_);
      gradient.controls[control] += step.length * by_integral;
      gradient.length += step.controls[control] * by_integral;
    }
    return to_end_[j] * std::transform_reduce(q_.begin(), q_.end(), by_swim, 0.0);
  }

  const Model& model_;
  std::shared_ptr<const FourierBasis> basis_;
  std::span<const double> q_ = basis_->wave_numbers;
  std::size_t wave_count_ = q_.size();
  std::size_t rows_ = basis_->rows;
  std::size_t size_ = rows_ * wave_count_;
  std::vector<double> couplings_;

  std::vector<double> amplitudes_;
  std::vector<double> start_slopes_;  ///< by the logarithm of the total decay
  std::vector<double> gaussian_;
  double total_decay_ = 1;
  std::vector<double> to_end_;  ///< the decay from each step's middle to the end
  std::vector<double> dampings_;
  std::vector<double> history_;
  std::vector<double> solved_;
  std::vector<double> sums_;
};

}  // namespace

ProfileFactory profiles_for(UnitPropulsion, const ControlTask& task, const Fidelity& fidelity) {
  // A step may turn the highest mode's phase by this much. That mode has almost no amplitude.
  constexpr double max_phase = 8;
  const auto basis = std::make_shared<const FourierBasis>(task, fidelity);
  return {[&task, basis] { return std::make_unique<FourierProfile>(task.model(), basis); },
          basis->profile(basis->target), basis->half_width / static_cast<double>(basis->points),
          task.largest(speed) * basis->wave_numbers.back() / max_phase};
}

}  // namespace tumble
