#include "pde/stage_shell.hpp"

#include <algorithm>

#include "pde/line/stage_matrix.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(PdeStageShell, ProductsAndSolutionsFollowAScalingUntilTheNextStage) {
  constexpr int size = 30;
  constexpr int half = LineStageMatrix::half_bandwidth;
  const auto entry = [](int i, int j) { return i == j ? 40.0 : std::sin(3 * i + j); };
  LineStageMatrix band(size);
  for (int i = 0; i < size; ++i) {
    for (int j = std::max(0, i - half); j <= std::min(size - 1, i + half); ++j) {
      band.row(i)[j - i + half] = entry(i, j);
    }
  }
  StageShell shell(on_entries(&LineStageMatrix::multiply, &band),
                   on_entries(&LineStageMatrix::solve, &band));
  Mat matrix = shell.create_matrix(PETSC_COMM_SELF, size);
  PetscOwner<PC, PCDestroy> inverse;
  OwnedVec x;
  OwnedVec product;
  check(MatCreateVecs(matrix, x.receive(), product.receive()));
  check(PCCreate(PETSC_COMM_SELF, inverse.receive()));
  check(PCSetOperators(inverse, matrix, matrix));
  shell.precondition(inverse, "banded LU");

  const auto expect_matrix = [&](double factor) {
    for (int i = 0; i < size; ++i) Entries<double>(x).values()[i] = i;
    check(MatMult(matrix, x, product));
    check(PCApply(inverse, product, x));
    for (int i = 0; i < size; ++i) {
      double sum = 0;
      for (int j = 0; j < size; ++j) sum += std::abs(i - j) <= half ? entry(i, j) * j : 0;
      EXPECT_NEAR(Entries<const double>(product).values()[i] / factor, sum, 1e-11);
      EXPECT_NEAR(Entries<const double>(x).values()[i], i, 1e-11);
    }
  };
  expect_matrix(1);
  check(MatScale(matrix, 0.25));
  check(MatScale(matrix, 1e-15));
  expect_matrix(0.25e-15);
  shell.renew();
  expect_matrix(1);
  EXPECT_THROW(check(MatShift(matrix, 3)), std::runtime_error);
}

}  // namespace tumble
