// The Fourier modes of the position, each of which evolves by itself in the harmonic trap.
//
// With <phi_n exp(i q . x)> = i^n b_n and the harmonics' couplings c_n, swimming and turning give
//
//     db_n/dt = q v (c_(n-1) b_(n-1) - c_n b_(n+1)) - decay_n b_n,
//
// along a wave number q that the trap stretches at the rate mu k. Diffusion only multiplies all b_n
// by one factor, which is left to the caller.
#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "exact/harmonics.hpp"

namespace tumble {

/// The b_n of several wave numbers: a row of `wave_count` values for each harmonic.
struct Amplitudes {
  std::size_t wave_count = 0;
  std::vector<double> values;

  [[nodiscard]] std::size_t harmonics() const { return values.size() / wave_count; }
  [[nodiscard]] double* row(std::size_t n) { return &values[n * wave_count]; }
  [[nodiscard]] const double* row(std::size_t n) const { return &values[n * wave_count]; }
};

/// The controls at one time, and the factor by which the wave numbers are then stretched.
struct FourierDrive {
  Controls controls;
  double stretch = 1;
};

/// Implicit Euler steps with Richardson extrapolation (Hairer and Wanner, Solving Ordinary
/// Differential Equations II, section IV.9), so fast turning does not make the steps unstable. The
/// order, the step and the number of harmonics all adapt.
class FourierSolver {
 public:
  static constexpr double negligible = 1e-11;  ///< an amplitude that is dropped; b_0(0) is 1

  using DriveAt = std::function<FourierDrive(double t)>;

  explicit FourierSolver(const Harmonics& harmonics) : harmonics_(harmonics) {}

  /// The drive must be smooth. If its controls are `linear` in time, a low order is trusted too, as
  /// its few samples cannot miss a feature.
  void advance(Amplitudes& amplitudes, std::span<const double> wave_numbers, const DriveAt& drive,
               double begin, double end, bool linear);

  /// The cost so far, in updates of one amplitude.
  [[nodiscard]] double effort() const { return effort_; }

 private:
  struct Attempt {
    std::size_t order;  ///< the result is `tableau_[order - 1]`
    double error;
  };

  Attempt extrapolate(const Amplitudes& start, std::span<const double> wave_numbers,
                      const DriveAt& drive, double t, double step, std::size_t least_order);
  void euler_step(Amplitudes& b, std::span<const double> wave_numbers, const FourierDrive& drive,
                  double step);

  Harmonics harmonics_;
  std::vector<double> couplings_;
  std::vector<Amplitudes> tableau_;
  std::vector<double> ratios_;
  double next_step_ = HUGE_VAL;
  double effort_ = 0;
};

}  // namespace tumble
