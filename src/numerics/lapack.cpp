#include "numerics/lapack.hpp"

#include <stdexcept>

// NOLINTBEGIN(readability-identifier-naming): these are LAPACK's names
extern "C" void dgbtrf_(const int* rows, const int* columns, const int* lower, const int* upper,
                        double* band, const int* band_rows, int* pivots, int* info);
extern "C" void dgbtrs_(const char* transposed, const int* size, const int* lower, const int* upper,
                        const int* right_hand_sides, const double* band, const int* band_rows,
                        const int* pivots, double* b, const int* b_rows, int* info,
                        std::size_t letters);
extern "C" void dgetrf_(const int* rows, const int* columns, double* matrix, const int* stride,
                        int* pivots, int* info);
extern "C" void dgetri_(const int* rows, double* matrix, const int* stride, const int* pivots,
                        double* work, const int* work_size, int* info);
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

void invert(std::span<double> matrix, std::size_t size) {
  const auto rows = static_cast<int>(size);
  const int work_size = 64 * rows;  // for LAPACK's usual block size
  std::vector<int> pivots(size);
  std::vector<double> work(static_cast<std::size_t>(work_size));
  int info = 0;
  dgetrf_(&rows, &rows, matrix.data(), &rows, pivots.data(), &info);
  if (info == 0)
    dgetri_(&rows, matrix.data(), &rows, pivots.data(), work.data(), &work_size, &info);
  if (info != 0) throw std::runtime_error("a matrix that had to be inverted is singular.");
}

}  // namespace tumble
