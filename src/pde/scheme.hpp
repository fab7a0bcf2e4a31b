// A finite-volume form of a swimmer's Fokker-Planck equation on a line or in r, as the solver sees
// it. Its mesh spans y = (x - m) / W, about a middle m and with a half-width W, which may follow
// the ensemble.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

#include "numerics/grid.hpp"
#include "numerics/histogram.hpp"
#include "parallel/communicator.hpp"
#include "pde/equations.hpp"
#include "pde/resolution.hpp"
#include "scales/envelope.hpp"

namespace tumble {

/// Means in the mesh's units. About the origin, the harmonic trap's works need only the first two,
/// and the quartic one's the first four.
struct MeshMoments : std::array<double, 7> {
  static constexpr std::size_t y2 = 0;
  static constexpr std::size_t e_y = 1;
  static constexpr std::size_t y4 = 2;
  static constexpr std::size_t e_y3 = 3;
  static constexpr std::size_t y = 4;
  static constexpr std::size_t y3 = 5;
  static constexpr std::size_t e_y2 = 6;

  static constexpr std::array<int, 7> powers{2, 1, 4, 3, 1, 3, 2};
  static constexpr bool has_propulsion(std::size_t which) {
    return which == e_y || which == e_y3 || which == e_y2;
  }
};

/// The means of the powers of x, as it counts from some place.
struct Powers {
  double first;
  double second;
  double third;
  double fourth;
};

Powers powers_about(double place, const Instant& instant, std::span<const double> moments);

/// The signs in a state that its mesh does not suit it. Each is a probability.
struct ErrorIndicator {
  double roughness = 0;  ///< in detail as fine as the cells
  std::array<double, 2> at_walls{};
};

/// The probability within a hundredth of the mesh from a wall, were the density throughout as in
/// the two cells next to it. A steep potential may bring it from its peak to nothing within that
/// length.
inline double mass_at_wall(double in_two_cells, std::size_t cells) {
  return in_two_cells * std::max(0.5, static_cast<double>(cells) / 200);
}

/// A scheme's equations for its steady state are singular.
class NoSteadyState : public std::runtime_error {
 public:
  NoSteadyState() : std::runtime_error("the PDE has no single steady state.") {}
};

/// A scheme needs more modes of the propulsion than it has.
class ModesFilled : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Scheme : public Equations {
 public:
  /// The first `count` of them, of a state or of its rate.
  [[nodiscard]] virtual MeshMoments moments(Vec vector, std::size_t count) const = 0;

  /// A rule for any other mean, on a uniform mesh: some places y, and for a state or its rate, the
  /// probability that each stands for, and then that times the mean propulsion along y.
  [[nodiscard]] virtual std::vector<double> nodes() const = 0;
  [[nodiscard]] virtual std::vector<double> at_nodes(Vec vector) const = 0;

  // These are about a whole state, on every rank.

  [[nodiscard]] virtual std::vector<double> steady_state(const Controls& controls,
                                                         const Extent& extent) const = 0;
  /// In a potential, by a method that rounding does not defeat at a high barrier, if there is one.
  [[nodiscard]] virtual std::vector<double> precise_steady_state(const Controls& controls,
                                                                 const Extent& extent) const {
    return steady_state(controls, extent);
  }
  /// With these probabilities in its cells, and all directions alike.
  [[nodiscard]] virtual std::vector<double> isotropic_state(
      std::span<const double> masses) const = 0;
  [[nodiscard]] virtual std::vector<double> cell_masses(std::span<const double> state) const = 0;
  [[nodiscard]] virtual double mass(std::span<const double> state) const = 0;

  [[nodiscard]] virtual ErrorIndicator misfit(std::span<const double> state) const = 0;

  /// Of the place within this span, and of the propulsion: its value on a line, or else its angle
  /// to the position.
  [[nodiscard]] virtual Histogram joint_distribution(std::span<const double> state,
                                                     const Range& span) const = 0;

  /// For each direction, the averages over the cells of `grid`, as it is seen from the mesh's
  /// middle. Mass and sign are kept.
  [[nodiscard]] virtual std::vector<double> density_on(const Grid& grid,
                                                       std::span<const double> state,
                                                       double half_width) const = 0;
};

std::unique_ptr<Scheme> make_scheme(const Communicator& ranks, const Model& model,
                                    const Resolution& resolution);

/// Whether the user's options for PETSc need a matrix with entries.
bool options_need_a_matrix();

}  // namespace tumble
