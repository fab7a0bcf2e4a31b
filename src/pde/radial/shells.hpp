// The mesh of a round trap: equal shells in the distance y, from 0 to 1. On a line that is not
// symmetric they go from -1 to 1.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "pde/radial/band.hpp"

namespace tumble {

/// A shell holds the mean over y of y^(d-1) P. All else comes from the polynomial P that has the
/// right means on a dozen shells around. The origin is no boundary: P goes on through it, as an
/// even or an odd function. Beyond y = 1 it is zero.
class Shells {
 public:
  /// Linear functions of the shells, for one parity. Face i is the inner one of shell i.
  struct Stencils {
    Band face_value;        ///< y^(d-1) P
    Band face_slope;        ///< y^(d-1) dP/dy
    Band face_dissipation;  ///< as a flux, this damps a sawtooth at the rate 1, and nothing smooth
    Band over_y;            ///< the mean of y^(d-1) P / y on a shell
    Band over_y2;
    std::array<Band, 3> at_nodes;  ///< the probability that each node of Gauss's rule stands for
  };

  Shells(std::size_t cells, std::size_t dimension, bool whole_line);

  [[nodiscard]] std::size_t cells() const { return polynomials_.size(); }
  [[nodiscard]] bool whole_line() const { return whole_line_; }
  [[nodiscard]] double per_length() const {
    return static_cast<double>(cells()) / (whole_line_ ? 2 : 1);
  }
  [[nodiscard]] double spacing() const { return 1 / per_length(); }

  /// The y that lies so many shells from the first face.
  [[nodiscard]] double y_at(double place) const {
    return spacing() * place - (whole_line_ ? 1 : 0);
  }
  [[nodiscard]] const Stencils& stencils(std::size_t parity) const { return stencils_[parity % 2]; }

  /// The first of Gauss's nodes in each shell, then the second, and then the third.
  [[nodiscard]] std::vector<double> nodes() const;

  /// The weight of each shell in the integral of y^power y^(d-1) P, for a P of that parity.
  [[nodiscard]] std::vector<double> moment_weights(int power) const;

  /// The integral of y^(d-1) P up to y, given the sums of the shells below each face.
  [[nodiscard]] double integral_to(double y, std::span<const double> shells,
                                   std::span<const double> sums, std::size_t parity) const;

 private:
  /// The polynomial on some shells in a row. Places count in shells from the origin.
  class Polynomial {
   public:
    Polynomial(std::ptrdiff_t first, std::size_t count, std::size_t dimension);

    /// Each shell's weight in place^(d-1) times P or its slope there.
    [[nodiscard]] std::vector<double> value(double place) const { return weights(place, false); }
    [[nodiscard]] std::vector<double> slope(double place) const { return weights(place, true); }

    /// The same for its highest term, scaled so that a sawtooth of height 1 gives 1/2.
    [[nodiscard]] std::vector<double> roughness(double place) const;

    /// The same for the integral of place^(power + d - 1) times P.
    [[nodiscard]] std::vector<double> integral(double from, double to, int power) const;

    std::ptrdiff_t first;

   private:
    [[nodiscard]] double area_at(double place) const;
    [[nodiscard]] std::vector<double> basis(double place, bool slope) const;
    [[nodiscard]] std::vector<double> combined(std::span<const double> terms) const;
    [[nodiscard]] std::vector<double> weights(double place, bool slope) const {
      return combined(basis(place, slope));
    }

    std::size_t count_;
    std::size_t dimension_;
    std::vector<double> coefficients_;  ///< a row of each shell's weights for each term
  };

  /// Calls `visit(shell, weight)`, with the shells before the origin folded back, if it is one.
  template <typename Visit>
  void fold(std::ptrdiff_t first, std::span<const double> weights, std::size_t parity,
            const Visit& visit) const;

  bool whole_line_;
  std::vector<Polynomial> polynomials_;  ///< about each shell
  std::array<Stencils, 2> stencils_;
};

}  // namespace tumble
