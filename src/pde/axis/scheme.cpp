#include "pde/axis/scheme.hpp"

#include "parallel/petsc.hpp"

namespace tumble {

PositionMoments moments_about(double place, const Instant& instant,
                              std::span<const double> moments) {
  const double width2 = square(instant.half_width);
  const double x1 = instant.half_width * moments[MeshMoments::y];
  const double x2 = width2 * moments[MeshMoments::y2];
  const double x3 = instant.half_width * width2 * moments[MeshMoments::y3];
  const double x4 = square(width2) * moments[MeshMoments::y4];
  const double s = instant.middle - place;
  return {x1 + s, x2 + s * (2 * x1 + s), x3 + s * (3 * x2 + s * (3 * x1 + s)),
          x4 + s * (4 * x3 + s * (6 * x2 + s * (4 * x1 + s)))};
}

Extent extent_of(const Model& model, const Range& span) {
  if (model.symmetric()) return {.half_width = span.max};
  return {.half_width = span.width() / 2, .middle = span.middle()};
}

bool options_need_a_matrix() {
  constexpr std::array options{"-pc_type",
                               "-ksp_type",
                               "-snes_fd",
                               "-snes_mf",
                               "-snes_type",
                               "-snes_fd_color",
                               "-snes_mf_operator",
                               "-snes_test_jacobian",
                               "-snes_linesearch_type",
                               "-ksp_monitor_true_residual",
                               "-info"};
  return std::any_of(options.begin(), options.end(), has_petsc_option);
}

}  // namespace tumble
