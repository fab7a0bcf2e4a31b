// Band matrices that act on an even and an odd mode of the propulsion at once.
#pragma once

#include <cstddef>
#include <functional>

#include "numerics/band_matrix.hpp"
#include "pde/radial/shells.hpp"

namespace tumble {

/// A number for an even mode and one for the next mode, in one vector register.
using Pair = double __attribute__((vector_size(2 * sizeof(double))));

/// The number of zeros that `PairBand::multiply` needs before and after a row of cells.
inline constexpr std::ptrdiff_t row_padding = Band::half_bandwidth;

using PairBand = BandMatrix<Pair, Band::half_bandwidth, LuForm::doolittle>;

/// Interleaves the matrices that `band_of` makes from the even and from the odd stencils.
template <typename BandOf>
PairBand both_parities(const Shells& shells, const BandOf& band_of) {
  PairBand result(static_cast<std::ptrdiff_t>(shells.cells()));
  for (std::size_t parity = 0; parity < 2; ++parity) {
    std::invoke(band_of, shells.stencils(parity))
        .for_each([&](std::ptrdiff_t i, std::ptrdiff_t j, double entry) {
          result.row(i)[j - i][parity] = entry;
        });
  }
  return result;
}

}  // namespace tumble
