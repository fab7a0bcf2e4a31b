#include "pde/line/band_shell.hpp"

#include <algorithm>

#include "parallel/petsc.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(PdeBandShell, ProductsAndSolutionsFollowWhatPetscDoesToTheMatrix) {
  constexpr int size = 30;
  constexpr int half = BandMatrix::half_width;
  const auto entry = [](int i, int j) { return i == j ? 40.0 : std::sin(3 * i + j); };
  BandMatrix band(size);
  for (int i = 0; i < size; ++i) {
    for (int j = std::max(0, i - half); j <= std::min(size - 1, i + half); ++j) {
      band.row(i)[j - i + half] = entry(i, j);
    }
  }
  PetscOwner<Mat, MatDestroy> matrix;
  PetscOwner<PC, PCDestroy> inverse;
  OwnedVec x;
  OwnedVec product;
  create_band_shell(PETSC_COMM_SELF, band, matrix.receive());
  check(MatCreateVecs(matrix, x.receive(), product.receive()));
  check(PCCreate(PETSC_COMM_SELF, inverse.receive()));
  check(PCSetOperators(inverse, matrix, matrix));
  precondition_by_band(inverse, band);

  const auto expect_matrix = [&](double factor, double shift) {
    for (int i = 0; i < size; ++i) Entries<double>(x).values()[i] = i;
    check(MatMult(matrix, x, product));
    check(PCApply(inverse, product, x));
    for (int i = 0; i < size; ++i) {
      double sum = shift * i;
      for (int j = 0; j < size; ++j) sum += std::abs(i - j) <= half ? factor * entry(i, j) * j : 0;
      EXPECT_NEAR(Entries<const double>(product).values()[i], sum, 1e-11);
      EXPECT_NEAR(Entries<const double>(x).values()[i], i, 1e-11);
    }
  };
  expect_matrix(1, 0);
  check(MatScale(matrix, 0.25));
  expect_matrix(0.25, 0);
  check(MatShift(matrix, 3));
  expect_matrix(0.25, 3);
  check(MatZeroEntries(matrix));
  check(MatShift(matrix, 2));
  expect_matrix(0, 2);
}

}  // namespace tumble
