// The distribution of the distance r from the centre, for the particles that swim outward and those
// that swim inward. From Fourier modes it is the inverse Hankel transform
//
//   p(r) ~ the integral over q of (q r)^(d-1) R_0(q r) b_0(q),
//
// with the radial functions R_n of harmonics.hpp. In the same way, the odd n give the surplus
// of outward over inward swimmers.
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
  /// Where the densities must be given, as fractions of the radius beyond which they vanish.
  static std::vector<double> nodes(std::size_t panels);

  /// The densities are for each unit of that fraction.
  RadialDistribution(double radius, std::span<const OutAndIn> at_nodes);

  /// For each direction, the averages over the cells, or the values at their centres. The
  /// distribution is about the origin. A plane has only averages, and needs a two-dimensional one.
  [[nodiscard]] std::vector<double> cell_averages(const Grid& grid) const;
  [[nodiscard]] std::vector<double> at_centres(const Grid& grid) const;

 private:
  struct Panel {
    std::array<ChebyshevValues<double>, 2> density;
    std::array<ChebyshevValues<double>, 2> within;  ///< the cumulative distribution
  };

  [[nodiscard]] OutAndIn sum_at(std::array<ChebyshevValues<double>, 2> Panel::*series,
                                double r) const;

  [[nodiscard]] std::vector<double> plane_averages(const Grid& grid) const;

  double radius_;
  std::vector<Panel> panels_;
};

/// The distribution for a position and a propulsion that are jointly Gaussian.
RadialDistribution gaussian_distribution(std::size_t dimension, const Moments& moments);

/// The distribution for each spectrum. Together they share the cost of the Bessel functions.
std::vector<RadialDistribution> radial_distributions(const Harmonics& harmonics,
                                                     std::span<const Spectrum> spectra);

/// About the cost of that for one spectrum, in the units of `FourierSolver::effort`.
double transform_effort(const Spectrum& spectrum);

}  // namespace tumble
