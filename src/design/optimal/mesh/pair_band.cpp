#include "design/optimal/mesh/pair_band.hpp"

namespace tumble {

PairBand::PairBand(const Band& even, const Band& odd) : PairBand(even.size()) {
  even.for_each([&](std::ptrdiff_t i, std::ptrdiff_t j, double entry) {
    row(i)[j - i] += Pair{entry, 0};
  });
  odd.for_each([&](std::ptrdiff_t i, std::ptrdiff_t j, double entry) {
    row(i)[j - i] += Pair{0, entry};
  });
}

PairBand PairBand::transposed() const {
  PairBand result(size_);
  for (std::ptrdiff_t i = 0; i < size_; ++i) {
    for (std::ptrdiff_t k = -reach; k <= reach; ++k) result.row(i)[k] = row(i + k)[-k];
  }
  return result;
}

void PairBand::multiply(const Pair* __restrict x, Pair* __restrict y) const {
  for (std::ptrdiff_t i = 0; i < size_; ++i) {
    const Pair* entries = row(i);
    Pair sum = entries[0] * x[i];
    for (std::ptrdiff_t k = 1; k <= reach; ++k)
      sum += entries[-k] * x[i - k] + entries[k] * x[i + k];
    y[i] = sum;
  }
}

/// The diagonal then holds the inverse pivots.
void PairBand::factor() {
  for (std::ptrdiff_t i = 0; i < size_; ++i) {
    const Pair inverse = row(i)[0] = 1 / row(i)[0];
    std::array<Pair, reach> upper{};
    for (std::ptrdiff_t k = 0; k < reach; ++k) upper[k] = row(i)[k + 1];
    for (std::ptrdiff_t below = 1; below <= reach; ++below) {
      Pair* entries = row(i + below) - below;
      const Pair multiple = entries[0] *= inverse;
      for (std::ptrdiff_t k = 0; k < reach; ++k) entries[k + 1] -= multiple * upper[k];
    }
  }
}

// In each sum the newest value comes last, as all the rest need not wait for it.

void PairBand::solve(Pair* x) const {
  for (std::ptrdiff_t i = 0; i < size_; ++i) {
    Pair sum = x[i];
    for (std::ptrdiff_t k = reach; k > 0; --k) sum -= row(i)[-k] * x[i - k];
    x[i] = sum;
  }
  for (std::ptrdiff_t i = size_; i-- > 0;) {
    Pair sum = x[i];
    for (std::ptrdiff_t k = reach; k > 0; --k) sum -= row(i)[k] * x[i + k];
    x[i] = sum * row(i)[0];
  }
}

void PairBand::solve_transposed(Pair* x) const {
  for (std::ptrdiff_t i = 0; i < size_; ++i) {
    Pair sum = x[i];
    for (std::ptrdiff_t k = reach; k > 0; --k) sum -= row(i - k)[k] * x[i - k];
    x[i] = sum * row(i)[0];
  }
  for (std::ptrdiff_t i = size_; i-- > 0;) {
    Pair sum = x[i];
    for (std::ptrdiff_t k = reach; k > 0; --k) sum -= row(i + k)[-k] * x[i + k];
    x[i] = sum;
  }
}

}  // namespace tumble
