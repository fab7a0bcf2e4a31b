// The whole ensemble at one time, by its Fourier modes, and its evolution by the method of
// characteristics. With Phi(t) the integral of mu k, the mode with the wave number q at the time T
// had the wave number q exp(Phi(t) - Phi(T)) at t. fourier_modes.hpp evolves it along that curve,
// and diffusion multiplies it by exp(-q^2 s / 2), where s is the thermal variance added on the way.
#pragma once

#include <span>

#include "exact/fourier_modes.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

/// An ensemble that lies within W of the centre is fixed by the wave numbers 0, pi/W, 2 pi/W, ...,
/// by Shannon's theorem. Diffusion damps the high ones, so a finite number will do.
struct Spectrum {
  struct Scales {
    double half_width;
    double thermal_variance;  ///< along one axis

    /// How many wave numbers have any amplitude.
    [[nodiscard]] double wave_count() const;
  };

  Scales scales;
  Amplitudes amplitudes;

  /// The amplitudes at any wave numbers, in units of pi/W.
  [[nodiscard]] Amplitudes at(std::span<const double> numbers) const;
};

/// Follows the spectrum under a protocol, which must outlive it.
class SpectrumTracker {
 public:
  /// It starts in the initial steady state. No particle is ever further out than `widest`.
  SpectrumTracker(const Protocol& protocol, const Spectrum::Scales& initial, double widest);

  /// Goes on to a later time, where the ensemble has the given scales. Returns false, and is then
  /// of no more use, once its effort is over the limit.
  bool advance(double t, const Spectrum::Scales& scales, double most_effort);

  /// Whether the last advance changed the spectrum. It does not in a steady state.
  [[nodiscard]] bool changed() const { return changed_; }
  [[nodiscard]] const Spectrum& spectrum() const { return spectrum_; }
  [[nodiscard]] double effort() const { return solver_.effort() + resampling_effort_; }

 private:
  bool propagate(const Protocol& protocol, double from, double to, const Spectrum::Scales& scales,
                 double most_effort);
  [[nodiscard]] double memory(const Spectrum::Scales& scales) const;

  const Protocol& protocol_;
  double widest_;
  FourierSolver solver_;
  Spectrum spectrum_;
  double time_ = 0;
  std::size_t next_piece_ = 0;         ///< the first that it has not entered
  double constant_since_ = -HUGE_VAL;  ///< the last change of any control but the centre
  bool changed_ = false;
  double resampling_effort_ = 0;
};

}  // namespace tumble
