// The Fourier modes that represent an ensemble in the harmonic trap, with the amplitudes b_n(q) of
// exact/fourier_modes.hpp. They leave out the thermal part, which is only a Gaussian factor.
#pragma once

#include <span>
#include <vector>

#include "design/optimal/dynamics.hpp"
#include "exact/harmonics.hpp"

namespace tumble {

/// The amplitudes of a steady state at any wave number, by cubic Hermite interpolation in a table.
class SteadyAmplitudes {
 public:
  /// Beyond `top` they count as zero.
  SteadyAmplitudes(const Model& model, const Controls& state, double top);

  struct Amplitude {
    double value = 0;
    double slope = 0;  ///< by the logarithm of the wave number
  };

  [[nodiscard]] Amplitude at(std::size_t harmonic, double q) const;

  /// How many harmonics ever exceed a size, when they are blurred by a Gaussian of this variance.
  [[nodiscard]] std::size_t harmonics_over(double size, double variance) const;

 private:
  double spacing_;
  std::vector<std::vector<Amplitude>> table_;  ///< here the slopes are by the row's number
};

/// The wave numbers are the zeros of a Bessel function, divided by the half-width. For an ensemble
/// within that radius, the Hankel transform is then an exact sum (Ogata, Publ. RIMS 41, 949).
struct FourierBasis {
  FourierBasis(const ControlTask& task, const Fidelity& fidelity);

  Harmonics harmonics;
  double first_variance;  ///< of the initial thermal part, along one axis
  double half_width;
  double blur;  ///< a variance that is added where the modes cannot resolve the density
  std::vector<double> wave_numbers;
  SteadyAmplitudes start;
  std::size_t rows = 0;        ///< the number of harmonics
  std::size_t points = 0;      ///< the number of cells in a profile
  std::vector<double> target;  ///< the target's amplitudes, with the thermal factor

  /// The profile of some amplitudes, and the transpose of that.
  [[nodiscard]] std::vector<double> profile(std::span<const double> amplitudes) const;
  [[nodiscard]] std::vector<double> weights_of(std::span<const double> by_profile) const;

 private:
  void tabulate_transform(std::size_t dimension, bool with_surplus);

  /// A column of the transform: what one amplitude adds to the profile, from the index `first` on.
  struct Column {
    std::size_t amplitude;
    std::size_t first;
    std::vector<double> values;
  };

  std::vector<Column> columns_;
};

}  // namespace tumble
