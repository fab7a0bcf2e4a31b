// The radial mesh, and its finite-volume reconstruction of order 12.
//
// The shells are equal in the scaled distance y, from 0 to 1, or from -1 to 1 on a line without
// symmetry. Each holds the mean over y of y^(d-1) P. Values, slopes and integrals come from the
// polynomial P that has the right means on the 12 or 13 nearest shells. The origin is no boundary:
// P continues through it as an even or an odd function. Beyond y = 1, P is zero.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "pde/radial/band.hpp"

namespace tumble {

class Shells {
 public:
  /// Matrices that act on the shells of a mode of one parity. Face i is the inner one of shell i.
  struct Stencils {
    Band face_value;        ///< y^(d-1) P
    Band face_slope;        ///< y^(d-1) dP/dy
    Band face_dissipation;  ///< a flux that damps a sawtooth at the rate 1, and is 0 for smooth P
    Band over_y;            ///< the mean of y^(d-1) P / y on a shell
    Band over_y2;           ///< the same with 1 / y^2
    std::array<Band, 3> at_nodes;  ///< the probability that each Gauss node stands for
  };

  Shells(std::size_t cells, std::size_t dimension, bool whole_line);

  [[nodiscard]] std::size_t cells() const { return polynomials_.size(); }
  [[nodiscard]] bool whole_line() const { return whole_line_; }
  [[nodiscard]] double per_length() const {
    return static_cast<double>(cells()) / (whole_line_ ? 2 : 1);
  }
  [[nodiscard]] double spacing() const { return 1 / per_length(); }

  /// The y that lies so many shells from the first face.
  [[nodiscard]] double y_at(double position) const {
    return spacing() * position - (whole_line_ ? 1 : 0);
  }
  [[nodiscard]] const Stencils& stencils(std::size_t parity) const { return stencils_[parity % 2]; }

  /// The y of the first Gauss node of every shell, then of the second, and then of the third.
  [[nodiscard]] std::vector<double> nodes() const;

  /// The weight of each shell in the integral of y^power y^(d-1) P, for a P of that parity.
  [[nodiscard]] std::vector<double> moment_weights(int power) const;

  /// The integral of y^(d-1) P up to y, as a function of y. It refers to the values of the shells.
  [[nodiscard]] std::function<double(double)> cumulative(std::span<const double> shells,
                                                         std::size_t parity) const;

 private:
  /// The reconstruction on consecutive shells. Positions are in shell widths from the first face.
  class Polynomial {
   public:
    enum Quantity { value, slope };

    Polynomial(std::ptrdiff_t first, std::size_t count, std::size_t dimension);

    /// Each shell's weight in position^(d-1) times P or its slope there.
    [[nodiscard]] std::vector<double> at(double position, Quantity quantity) const {
      return combined(basis(position, quantity));
    }

    /// The same for the term of highest degree, scaled so that a sawtooth of height 1 gives 1/2.
    [[nodiscard]] std::vector<double> highest_term(double position) const;

    /// The same for the integral of position^(power + d - 1) times P.
    [[nodiscard]] std::vector<double> integral(double from, double to, int power) const;

    std::ptrdiff_t first;

   private:
    [[nodiscard]] double area_at(double position) const;
    [[nodiscard]] std::vector<double> basis(double position, Quantity quantity) const;
    [[nodiscard]] std::vector<double> combined(std::span<const double> terms) const;

    std::size_t count_;
    std::size_t dimension_;
    std::vector<double> coefficients_;  ///< a row of each shell's weights for each term
  };

  /// Calls `visit(shell, weight)` for a stencil. Shells before the origin are reflected in it, with
  /// the sign of the parity. Shells beyond a wall are left out.
  template <typename Visit>
  void fold(std::ptrdiff_t first, std::span<const double> weights, std::size_t parity,
            const Visit& visit) const;

  bool whole_line_;
  std::vector<Polynomial> polynomials_;  ///< about each shell
  std::array<Stencils, 2> stencils_;
};

}  // namespace tumble
