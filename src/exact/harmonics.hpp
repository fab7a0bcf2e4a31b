// The eigenfunctions phi_n of a unit vector's tumbling and diffusion, as functions of its angle to
// an axis: two on a line, cosines in the plane, and Legendre's polynomials in space. Each has
// <phi_n^2> = 1.
#pragma once

#include <cstddef>
#include <span>

#include "model/model.hpp"

namespace tumble {

struct Harmonics {
  std::size_t dimension;

  [[nodiscard]] std::size_t count() const { return dimension == 1 ? 2 : SIZE_MAX; }

  /// The rate at which <phi_n> decays.
  [[nodiscard]] double decay(const Controls& c, std::size_t n) const;

  /// <phi_n phi_(n+1) cos(angle)>
  [[nodiscard]] double coupling(std::size_t n) const;

  /// <phi_n sign(cos(angle))>
  [[nodiscard]] double outward_share(std::size_t n) const;

  /// The radial parts of a plane wave at q r = z, for n from 0: the cosine and the sine on a line,
  /// Bessel's functions in the plane, and spherical Bessel functions in space.
  void radial_functions(double z, std::span<double> values) const;
};

}  // namespace tumble
