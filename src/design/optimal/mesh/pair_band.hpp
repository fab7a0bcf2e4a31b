// Band matrices that act on an even and an odd mode of the propulsion at once.
#pragma once

#include <cstddef>

#include "numerics/band_matrix.hpp"
#include "pde/radial/band.hpp"

namespace tumble {

/// A number for an even mode and one for the next mode, in one vector register.
using Pair = double __attribute__((vector_size(2 * sizeof(double))));

using PairBand = BandMatrix<Pair, Band::half_bandwidth, LuForm::doolittle>;

/// Interleaves the two matrices that `band_for(parity)` gives.
template <typename BandFor>
PairBand both_parities(const BandFor& band_for) {
  const Band even = band_for(0);
  PairBand result(even.size());
  even.for_each([&](std::ptrdiff_t i, std::ptrdiff_t j, double entry) {
    result.row(i)[j - i] += Pair{entry, 0};
  });
  band_for(1).for_each([&](std::ptrdiff_t i, std::ptrdiff_t j, double entry) {
    result.row(i)[j - i] += Pair{0, entry};
  });
  return result;
}

}  // namespace tumble
