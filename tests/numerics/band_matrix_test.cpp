#include "numerics/band_matrix.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace tumble {
namespace {

template <LuForm Form>
void expect_solutions_to_undo_products(std::ptrdiff_t size) {
  constexpr std::ptrdiff_t half = 3;
  BandMatrix<double, half, Form> matrix(size);
  std::vector<double> padded(size + 2 * half);
  double* x = &padded[half];
  for (std::ptrdiff_t i = 0; i < size; ++i) {
    x[i] = std::cos(i);
    for (std::ptrdiff_t k = -half; k <= half; ++k) {
      if (i + k >= 0 && i + k < size) matrix.row(i)[k] = k == 0 ? 10 : std::sin(3 * i + k);
    }
  }
  std::vector<double> product(size);
  std::vector<double> transposed_product(size);
  matrix.multiply(x, product.data());
  matrix.transposed().multiply(x, transposed_product.data());

  matrix.factor();
  std::vector<double> solution(size);
  matrix.solve(product.data(), solution.data());
  matrix.solve_transposed(transposed_product.data(), transposed_product.data());
  for (std::ptrdiff_t i = 0; i < size; ++i) {
    EXPECT_NEAR(solution[i], x[i], 1e-14);
    EXPECT_NEAR(transposed_product[i], x[i], 1e-14);
  }
}

}  // namespace

TEST(NumericsBandMatrix, BothFormsSolveASystemAndItsTranspose) {
  for (const std::ptrdiff_t size : {1, 2, 20}) {
    expect_solutions_to_undo_products<LuForm::doolittle>(size);
    expect_solutions_to_undo_products<LuForm::crout>(size);
  }
}

}  // namespace tumble
