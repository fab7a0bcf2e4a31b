#include "numerics/banded.hpp"

// NOLINTBEGIN(readability-identifier-naming): LAPACK's banded factorisation, and its solver
extern "C" void dgbtrf_(const int* rows, const int* columns, const int* lower, const int* upper,
                        double* band, const int* band_rows, int* pivots, int* info);
extern "C" void dgbtrs_(const char* transposed, const int* size, const int* lower, const int* upper,
                        const int* right_hand_sides, const double* band, const int* band_rows,
                        const int* pivots, double* b, const int* b_rows, int* info,
                        std::size_t letters);
// NOLINTEND(readability-identifier-naming)

namespace tumble {

bool BandedSystem::solve(std::span<double> x) {
  const auto size = static_cast<int>(size_);
  const auto lower = static_cast<int>(lower_);
  const auto upper = static_cast<int>(upper_);
  const auto rows = static_cast<int>(height());
  const int one = 1;
  int info = 0;
  if (pivots_.empty()) {
    pivots_.resize(size_);
    dgbtrf_(&size, &size, &lower, &upper, band_.data(), &rows, pivots_.data(), &info);
  }
  if (info == 0)
    dgbtrs_("N", &size, &lower, &upper, &one, band_.data(), &rows, pivots_.data(), x.data(), &size,
            &info, 1);
  return info == 0;
}

}  // namespace tumble
