#include "numerics/dense.hpp"

#include <stdexcept>
#include <vector>

// NOLINTBEGIN(readability-identifier-naming): LAPACK's factorisation, and the inverse from it
extern "C" void dgetrf_(const int* rows, const int* columns, double* matrix, const int* stride,
                        int* pivots, int* info);
extern "C" void dgetri_(const int* rows, double* matrix, const int* stride, const int* pivots,
                        double* work, const int* work_size, int* info);
// NOLINTEND(readability-identifier-naming)

namespace tumble {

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
