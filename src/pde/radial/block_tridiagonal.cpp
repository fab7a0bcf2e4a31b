#include "pde/radial/block_tridiagonal.hpp"

#include <stdexcept>
#include <utility>

namespace tumble {
namespace {

/// y += A x, four columns at a time, which saves loads and stores of y.
void add_dense_product(const std::vector<double>& matrix, std::span<const double> x,
                       double* __restrict y) {
  const std::size_t size = x.size();
  std::size_t j = 0;
  for (; j + 4 <= size; j += 4) {
    const double* a = &matrix[j * size];
    for (std::size_t i = 0; i < size; ++i) {
      y[i] += (a[i] * x[j] + a[size + i] * x[j + 1]) +
              (a[2 * size + i] * x[j + 2] + a[3 * size + i] * x[j + 3]);
    }
  }
  for (; j < size; ++j) {
    for (std::size_t i = 0; i < size; ++i) y[i] += matrix[j * size + i] * x[j];
  }
}

}  // namespace

void BlockTridiagonal::factor(std::size_t blocks,
                              const std::function<BlockRow(std::size_t)>& rows_of) {
  blocks_ = blocks;
  const auto cells = static_cast<std::size_t>(rows_of(0).own.size());
  if (cells > cells_per_block * blocks) return factor_as_band(cells, rows_of);
  links_.resize(blocks);
  std::vector<double> product;  // the next block's inverse, times its coupling to this one
  for (std::size_t n = blocks; n-- > 0;) {
    BlockRow rows = rows_of(n);
    const std::ptrdiff_t size = rows.own.size();
    std::vector<double>& matrix = links_[n].inverse;
    matrix.assign(static_cast<std::size_t>(size * size), 0);
    rows.own.for_each([&](std::ptrdiff_t row, std::ptrdiff_t column, double entry) {
      matrix[column * size + row] = entry;
    });
    if (n + 1 < blocks) {
      const Link& next = links_[n + 1];
      product.assign(matrix.size(), 0);
      next.below.for_each([&](std::ptrdiff_t row, std::ptrdiff_t column, double entry) {
        for (std::ptrdiff_t i = 0; i < size; ++i)
          product[column * size + i] += entry * next.inverse[row * size + i];
      });
      for (std::ptrdiff_t column = 0; column < size; ++column)
        rows.above.add_product(-1, &product[column * size], &matrix[column * size]);
    }
    if (n > 0) {
      invert(matrix, cells);
    } else {  // an inverse would lose the shares of deep wells to rounding
      band_.emplace(cells, cells - 1, cells - 1);
      for (std::size_t i = 0; i < matrix.size(); ++i)
        band_->entry(i % cells, i / cells) = matrix[i];
      matrix.clear();
    }
    links_[n].below = std::move(rows.below);
    links_[n].above = std::move(rows.above);
  }
}

void BlockTridiagonal::factor_as_band(std::size_t cells,
                                      const std::function<BlockRow(std::size_t)>& rows_of) {
  links_.clear();
  const std::size_t width = Band::half_bandwidth * blocks_ + 1;
  BandedSystem& band = band_.emplace(cells * blocks_, width, width);
  for (std::size_t n = 0; n < blocks_; ++n) {
    rows_of(n).for_each(n, blocks_, [&](std::size_t m, auto row, auto column, double entry) {
      band.entry(row * blocks_ + n, column * blocks_ + m) = entry;
    });
  }
}

void BlockTridiagonal::solve_as_band(std::span<double> x) {
  if (!band_.value().solve(x)) throw std::runtime_error("the PDE's equations are singular.");
}

void BlockTridiagonal::solve(std::span<double> x) {
  const std::size_t size = x.size() / blocks();
  if (links_.empty()) {
    std::vector<double> by_cells(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) by_cells[i % size * blocks_ + i / size] = x[i];
    solve_as_band(by_cells);
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = by_cells[i % size * blocks_ + i / size];
    return;
  }
  std::vector<double> right(size);
  for (std::size_t n = blocks(); n-- > 0;) {
    double* own = &x[n * size];
    std::copy_n(own, size, right.begin());
    if (n + 1 < blocks()) links_[n].above.add_product(-1, own + size, right.data());
    if (n == 0) {
      solve_as_band(right);
      std::ranges::copy(right, own);
      continue;
    }
    std::fill_n(own, size, 0);
    add_dense_product(links_[n].inverse, right, own);
  }
  for (std::size_t n = 1; n < blocks(); ++n) {
    std::fill(right.begin(), right.end(), 0);
    links_[n].below.add_product(-1, &x[(n - 1) * size], right.data());
    add_dense_product(links_[n].inverse, right, &x[n * size]);
  }
}

}  // namespace tumble
