// Banded systems and small dense inverses, by LAPACK's LU factorisation with partial pivoting.
// numerics/band_matrix.hpp is faster for a narrow band that needs no pivoting.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace tumble {

class BandedSystem {
 public:
  /// `lower` and `upper` count the diagonals below and above the main one. All entries begin as
  /// zero.
  BandedSystem(std::size_t size, std::size_t lower, std::size_t upper)
      : size_(size), lower_(lower), upper_(upper), band_(size * height()) {}

  double& entry(std::size_t row, std::size_t column) {
    return band_[column * height() + lower_ + upper_ + row - column];
  }

  /// Replaces the right-hand side by the solution. Returns false if the system is singular. The
  /// first call overwrites the entries with their factors.
  bool solve(std::span<double> x);

 private:
  [[nodiscard]] std::size_t height() const { return 2 * lower_ + upper_ + 1; }

  std::size_t size_;
  std::size_t lower_;
  std::size_t upper_;
  std::vector<double> band_;
  std::vector<int> pivots_;  ///< empty until the matrix has been factorised
};

/// Replaces a square matrix of `size` rows by its inverse. Throws if it is singular.
void invert(std::span<double> matrix, std::size_t size);

}  // namespace tumble
