// A finite-volume scheme for a swimmer's Fokker-Planck equation in one coordinate: x on a line, or
// the radius r. Its mesh spans y = (x - m) / W, about a middle m and with a half-width W. In a trap
// that is built in, both follow the ensemble. In a user's potential the mesh is at rest.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <vector>

#include "numerics/grid.hpp"
#include "numerics/histogram.hpp"
#include "parallel/communicator.hpp"
#include "pde/equations.hpp"
#include "pde/resolution.hpp"
#include "pde/work_integrator.hpp"

namespace tumble {

/// The means of y^n and of e y^n, where e is the propulsion along y. The constants are indices, as
/// in `moments[MeshMoments::e_y]`. About the origin, the harmonic trap's works need only the first
/// two, and the quartic trap's the first four.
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
struct PositionMoments {
  double first;
  double second;
  double third;
  double fourth;
};

PositionMoments moments_about(double place, const Instant& instant,
                              std::span<const double> moments);

/// The middle and the half-width of a mesh that is at rest on this span.
Extent extent_of(const Model& model, const Range& span);

/// The signs in a state that its mesh is too coarse or too narrow. Each is a probability.
struct ErrorIndicator {
  double sawtooth = 0;              ///< the L1 norm of the detail that is as fine as the cells
  std::array<double, 2> at_ends{};  ///< as `mass_at_end` gives it
};

/// The probability within a hundredth of the mesh from its end, were the density there as in the
/// last two cells. A steep potential may bring it from its peak to nothing within that length.
inline double mass_at_end(double in_two_cells, std::size_t cells) {
  return in_two_cells * std::max(0.5, static_cast<double>(cells) / 200);
}

class Scheme : public Equations {
 public:
  /// The first `count` moments of a state, or of its rate.
  [[nodiscard]] virtual MeshMoments moments(Vec vector, std::size_t count) const = 0;

  /// A quadrature rule for any other mean, on a uniform mesh. `nodes` gives its places y. For a
  /// state or its rate, `at_nodes` gives the probability that each stands for, and after those the
  /// same times the mean propulsion along y.
  [[nodiscard]] virtual std::vector<double> nodes() const = 0;
  [[nodiscard]] virtual std::vector<double> at_nodes(Vec vector) const = 0;

  // The members below take or give a whole state, on every rank.

  [[nodiscard]] virtual std::vector<double> steady_state(const Controls& controls,
                                                         const Extent& extent) const = 0;
  /// The same in a potential, by a method that rounding does not defeat at a high barrier, if the
  /// scheme has one.
  [[nodiscard]] virtual std::vector<double> precise_steady_state(const Controls& controls,
                                                                 const Extent& extent) const {
    return steady_state(controls, extent);
  }
  /// The density of a steady state on a grid about its centre. It is empty unless it has a closed
  /// form.
  [[nodiscard]] virtual std::vector<double> closed_form_density(const Controls& /*controls*/,
                                                                const Grid& /*grid*/) const {
    return {};
  }
  /// The state with these probabilities in its cells, and all directions alike.
  [[nodiscard]] virtual std::vector<double> isotropic_state(
      std::span<const double> masses) const = 0;
  [[nodiscard]] virtual std::vector<double> cell_masses(std::span<const double> state) const = 0;
  [[nodiscard]] virtual double mass(std::span<const double> state) const = 0;

  [[nodiscard]] virtual ErrorIndicator error_indicator(std::span<const double> state) const = 0;

  /// The distribution of the position within this span, and of the propulsion. That is given by its
  /// value on a line, or else by its angle to the position.
  [[nodiscard]] virtual Histogram joint_distribution(std::span<const double> state,
                                                     const Range& span) const = 0;

  /// For each direction, the averages over the cells of `grid`, as it is seen from the mesh's
  /// middle. They keep the mass, and are not negative.
  [[nodiscard]] virtual std::vector<double> density_on(const Grid& grid,
                                                       std::span<const double> state,
                                                       double half_width) const = 0;
};

/// The scheme that `methods_for` names for the model, which is one of the two below.
std::unique_ptr<Scheme> make_scheme(const Model& model, const Resolution& mesh,
                                    const Communicator& ranks = {});

// These are in line/line_scheme.cpp and radial/radial_scheme.cpp.
std::unique_ptr<Scheme> make_line_scheme(const Model& model, const Resolution& mesh,
                                         const Communicator& ranks);
std::unique_ptr<Scheme> make_radial_scheme(const Model& model, const Resolution& mesh);

/// A scheme's functionals in a trap that is built in, whose energy is a polynomial. The model and
/// the scheme must outlive them.
std::unique_ptr<Functionals> moment_functionals(const Model& model, const Scheme& scheme);

/// The same in a user's potential, on a mesh that is at rest on this extent.
std::unique_ptr<Functionals> node_functionals(const Protocol& protocol, const Scheme& scheme,
                                              const Extent& mesh);

/// Whether the user's options for PETSc need a matrix with entries.
bool options_need_a_matrix();

}  // namespace tumble
