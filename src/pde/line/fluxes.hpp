// The Fokker-Planck equations of the run-and-tumble particle on a line (arXiv:2304.06023),
//
//     dP+-/dt = -d/dx [(f +- v) P+- - D dP+-/dx] -+ (gamma / 2) (P+ - P-),    f = -mu U'(x),
//
// in finite volumes on a mesh that may move and stretch.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "model/model.hpp"
#include "pde/axis/scheme.hpp"
#include "pde/line/mesh.hpp"
#include "pde/line/stage_matrix.hpp"

namespace tumble {

/// The flux through a face is upwind advection of order 7 plus central diffusion of order 8, with
/// lower orders next to the walls. A flux limiter then bounds it, so that no cell loses probability
/// faster than in proportion to what it holds. That keeps the density positive, and never acts
/// where the mesh resolves the density.
class Fluxes {
 public:
  static constexpr std::size_t ghosts = 4;  ///< the cells that a face reads on each side

  /// A cell counts as empty at minus this value; states are of order one. Were it zero, the limiter
  /// would switch on and off with every rounding error in the empty part of the mesh.
  static constexpr double noise = 1e-11;

  /// For the cells from `first` up to `end`. A `state` below also has `ghosts` cells at each end.
  Fluxes(const Mesh& mesh, const Model& model, std::size_t first, std::size_t end);

  void set_instant(const Instant& instant);

  /// The state's time derivative.
  void rates(std::span<const double> state, std::span<double> rate) const;

  /// The rows of shift * I - d(rate)/d(state).
  void stage_matrix(std::span<const double> state, double shift, LineStageMatrix& matrix) const;

  /// The steady state of the equations without their limiter, not normalised. The object must cover
  /// the whole mesh.
  [[nodiscard]] std::vector<double> steady_state() const;

  /// A bound on how fast any mode of the equations evolves.
  [[nodiscard]] double fastest_rate() const;

 private:
  using Stencil = std::array<double, 2 * ghosts>;
  using Pair = std::array<double, 2>;  ///< one number for each direction

  struct Face {
    double inverse_slope = 0;  ///< divided by the spacing; zero at a wall
    std::size_t radius = 0;    ///< the cells read on each side
    Stencil gradient{};
  };

  /// The flux, per spacing, is the weighted sum of the cells. The limiter keeps it between
  /// `of_empty` - `most_from_right` * the right cell and `of_empty` + `most_from_left` * the left.
  struct Flux {
    std::array<Pair, 2 * ghosts> weights;
    Pair of_empty;
    Pair most_from_left;
    Pair most_from_right;
  };

  struct Limited {
    Pair linear;
    Pair lowest;
    Pair highest;
  };

  static Face make_face(const Mesh& mesh, std::size_t index);
  static Limited evaluate(const Flux& flux, const double* cells);
  static std::array<Pair, 2 * ghosts> derivative(const Flux& flux, const double* cells);

  Model model_;
  std::vector<Face> faces_;
  std::vector<double> positions_;  ///< of the faces
  std::vector<double> drift_;
  std::vector<Flux> fluxes_;
  double flip_rate_ = 0;
  double speed_ = 0;
};

}  // namespace tumble
