// The conservative finite differences of the PDE in the plane: the weights by which the cells on
// both sides of a face give the flux through it.
#pragma once

#include <array>
#include <cstddef>

namespace tumble {

/// The difference between the sums at a cell's two faces is a central derivative of the order
/// `width` (Shu and Osher, J. Comput. Phys. 83, 32). So the scheme has that order and conserves
/// mass.
struct FaceStencil {
  static constexpr std::size_t radius = 6;
  static constexpr std::size_t width = 2 * radius;
  using Weights = std::array<double, width>;

  Weights value{};
  Weights slope{};   ///< times the spacing
  Weights upwind{};  ///< added to `value`, it drops the last cell downstream, and one order

  /// The central difference of order `width`, scaled to give a sawtooth its own amplitude. It picks
  /// out detail that is as fine as the cells, and the scheme's leading error is in proportion to
  /// it.
  std::array<double, width + 1> detail{};
  static constexpr double error_per_detail = 1.0 / 3;  ///< an estimate of that proportion
};

inline constexpr FaceStencil face_stencil = [] {
  constexpr std::size_t radius = FaceStencil::radius;
  FaceStencil s;
  double ratio = -1;  // -(-1)^n radius!^2 / ((radius - n)! (radius + n)!)
  for (std::size_t n = 1; n <= radius; ++n) {
    ratio *= -static_cast<double>(radius + 1 - n) / static_cast<double>(radius + n);
    const double first = ratio / static_cast<double>(n);
    for (std::size_t k = 0; k < n; ++k) {
      s.value[radius - 1 - k] = s.value[radius + k] += first;
      s.slope[radius + k] += 2 * first / static_cast<double>(n);
      s.slope[radius - 1 - k] = -s.slope[radius + k];
    }
  }
  s.upwind[0] = s.value[0];
  for (std::size_t k = 1; k < FaceStencil::width; ++k)
    s.upwind[k] =
        -s.upwind[k - 1] * static_cast<double>(FaceStencil::width - k) / static_cast<double>(k);
  s.detail[0] = 1.0 / (1U << FaceStencil::width);
  for (std::size_t k = 1; k <= FaceStencil::width; ++k)
    s.detail[k] =
        -s.detail[k - 1] * static_cast<double>(FaceStencil::width + 1 - k) / static_cast<double>(k);
  return s;
}();

}  // namespace tumble
