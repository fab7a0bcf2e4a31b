// A band matrix that couples each shell to its near neighbours. It is stored by diagonals, so that
// products vectorise across the rows. pde/radial/block_tridiagonal.hpp solves systems of these.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace tumble {

class Band {
 public:
  static constexpr std::ptrdiff_t half_bandwidth = 6;  ///< gives fluxes of order 12

  explicit Band(std::size_t size = 0)
      : size_(static_cast<std::ptrdiff_t>(size)), entries_((2 * half_bandwidth + 1) * size) {}

  [[nodiscard]] std::ptrdiff_t size() const { return size_; }
  double& at(std::ptrdiff_t row, std::ptrdiff_t column) {
    return entries_[index(row, column - row)];
  }

  /// Calls `visit(row, column, entry)` for each entry within the band.
  template <typename Visit>
  void for_each(const Visit& visit) const {
    for (std::ptrdiff_t offset = -half_bandwidth; offset <= half_bandwidth; ++offset) {
      const std::ptrdiff_t end = std::min(size_, size_ - offset);
      for (std::ptrdiff_t row = std::max<std::ptrdiff_t>(0, -offset); row < end; ++row)
        visit(row, row + offset, entries_[index(row, offset)]);
    }
  }

  /// y += factor * A x
  void add_product(double factor, const double* __restrict x, double* __restrict y) const {
    // With zeros beyond its ends, every row is the same sum, which the compiler vectorises.
    constexpr std::ptrdiff_t batch = 128;  // rows at a time, so that the copy fits on the stack
    std::array<double, batch + 2 * half_bandwidth> padded;  // NOLINT(*-member-init): filled below
    for (std::ptrdiff_t first = 0; first < size_; first += batch) {
      const std::ptrdiff_t rows = std::min(batch, size_ - first);
      const std::ptrdiff_t from = std::max<std::ptrdiff_t>(first - half_bandwidth, 0);
      std::fill_n(padded.begin(), half_bandwidth, 0);
      std::fill_n(&padded[half_bandwidth + rows], half_bandwidth, 0);
      std::copy(x + from, x + std::min(first + rows + half_bandwidth, size_),
                &padded[half_bandwidth + from - first]);
      const double* entries = &entries_[first];
      for (std::ptrdiff_t row = 0; row < rows; ++row) {
        double sum = 0;
        for (std::ptrdiff_t k = 0; k <= 2 * half_bandwidth; ++k)
          sum += entries[k * size_ + row] * padded[row + k];
        y[first + row] += factor * sum;
      }
    }
  }

  /// A += factor * other
  void add(double factor, const Band& other) {
    for (std::size_t i = 0; i < entries_.size(); ++i) entries_[i] += factor * other.entries_[i];
  }

  /// The same with a factor for each row. With no factors it adds nothing.
  void add(std::span<const double> factors, const Band& other) {
    if (factors.empty()) return;
    for (std::size_t first = 0; first < entries_.size(); first += factors.size()) {
      for (std::size_t row = 0; row < factors.size(); ++row)
        entries_[first + row] += factors[row] * other.entries_[first + row];
    }
  }

 private:
  [[nodiscard]] std::ptrdiff_t index(std::ptrdiff_t row, std::ptrdiff_t offset) const {
    return (offset + half_bandwidth) * size_ + row;
  }

  std::ptrdiff_t size_;
  std::vector<double> entries_;
};

}  // namespace tumble
