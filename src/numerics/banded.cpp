#include "numerics/banded.hpp"

extern "C" void dgbsv_(  // NOLINT(readability-identifier-naming): LAPACK's banded solver
    const int* n, const int* lower, const int* upper, const int* right_hand_sides, double* band,
    const int* band_rows, int* pivots, double* b, const int* b_rows, int* info);

namespace tumble {

bool BandedSystem::solve(std::span<double> x) {
  const auto size = static_cast<int>(x.size());
  const auto lower = static_cast<int>(lower_);
  const auto upper = static_cast<int>(upper_);
  const auto rows = static_cast<int>(height());
  const int one = 1;
  std::vector<int> pivots(x.size());
  int info = 0;
  dgbsv_(&size, &lower, &upper, &one, band_.data(), &rows, pivots.data(), x.data(), &size, &info);
  return info == 0;
}

}  // namespace tumble
