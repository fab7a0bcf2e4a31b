// The law of the distance from the centre, for those that swim outward and those that swim inward.
#pragma once

#include <span>
#include <vector>

#include "exact/spectrum.hpp"
#include "model/moments.hpp"
#include "numerics/chebyshev.hpp"
#include "numerics/grid.hpp"

namespace tumble {

/// It is a Chebyshev series on each of some equal panels.
class RadialDistribution {
 public:
  /// Where the densities must be given, as fractions of the reach.
  static std::vector<double> nodes(std::size_t panels);

  /// The densities are for each unit of that fraction.
  RadialDistribution(double reach, std::span<const OutAndIn> at_nodes);

  /// For each direction, the averages over the cells, or the values at their centres. The law is
  /// about the origin. A plane has averages alone, and needs a law of two dimensions.
  [[nodiscard]] std::vector<double> cell_averages(const Grid& grid) const;
  [[nodiscard]] std::vector<double> at_centres(const Grid& grid) const;

 private:
  struct Panel {
    std::array<ChebyshevValues<double>, 2> density;
    std::array<ChebyshevValues<double>, 2> within;
  };

  [[nodiscard]] OutAndIn sum_at(std::array<ChebyshevValues<double>, 2> Panel::*series,
                                double r) const;

  [[nodiscard]] std::vector<double> plane_averages(const Grid& grid) const;

  double reach_;
  std::vector<Panel> panels_;
};

/// Of a position and a propulsion that are jointly Gaussian.
RadialDistribution gaussian_distribution(std::size_t dimension, const Moments& moments);

/// By Hankel's transform. Many spectra at once share the cost of its Bessel functions.
std::vector<RadialDistribution> radial_distributions(const Harmonics& harmonics,
                                                     std::span<const Spectrum> spectra);

/// About the cost of that for one spectrum, in the units of `WaveSolver::effort`.
double transform_effort(const Spectrum& spectrum);

}  // namespace tumble
