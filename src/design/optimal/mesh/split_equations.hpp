// The operator of pde/radial/radial_operator.hpp on a mesh at rest, split for an implicit-explicit
// method:
//
//     dP/dt = A P + v B P.
//
// A is stiff. It holds all that a mode does by itself: drift, diffusion, dissipation and decay. B
// is the swimming at unit speed, which couples the modes. A is linear in the drift, the diffusivity
// and the decay rates, and a matrix is kept for each, which gives the adjoint its derivatives.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "design/optimal/mesh/design_mesh.hpp"
#include "numerics/band_matrix.hpp"
#include "pde/drift.hpp"
#include "pde/radial/propulsion_modes.hpp"
#include "pde/radial/radial_operator.hpp"
#include "pde/radial/shells.hpp"

namespace tumble {

/// A number for an even mode and one for the next mode, in one vector register.
using Pair = double __attribute__((vector_size(2 * sizeof(double))));

/// The number of zeros that `PairBand::multiply` needs before and after a row of cells.
inline constexpr std::ptrdiff_t row_padding = Band::half_bandwidth;

/// A band matrix that acts on both modes of a pair at once.
using PairBand = BandMatrix<Pair, Band::half_bandwidth, LuForm::doolittle>;

/// Interleaves the matrices that `band_of` makes from the even and from the odd stencils.
template <typename BandOf>
PairBand both_parities(const Shells& shells, const BandOf& band_of) {
  PairBand result(static_cast<std::ptrdiff_t>(shells.cells()));
  for (std::size_t parity = 0; parity < 2; ++parity) {
    std::invoke(band_of, shells.stencils(parity))
        .for_each([&](std::ptrdiff_t i, std::ptrdiff_t j, double entry) {
          result.row(i)[j - i][parity] = entry;
        });
  }
  return result;
}

/// A state on the mesh. Each pair of modes has a row of cells, with `row_padding` zeros around it.
using Field = std::vector<Pair>;

class SplitEquations {
 public:
  /// The task must outlive it.
  SplitEquations(const ControlTask& task, const DesignMesh& mesh);

  [[nodiscard]] std::ptrdiff_t cells() const { return cells_; }
  [[nodiscard]] std::size_t pairs() const { return modes_.size(); }
  /// The index in a `Field` of a pair's first cell.
  [[nodiscard]] std::ptrdiff_t first(std::size_t pair) const {
    return row_padding + static_cast<std::ptrdiff_t>(pair) * (cells_ + row_padding);
  }
  [[nodiscard]] std::size_t field_size() const { return static_cast<std::size_t>(first(pairs())); }

  /// Converts a state of the PDE, which has a row of cells for each mode.
  [[nodiscard]] Field field_of(std::span<const double> rows) const;

  [[nodiscard]] const PotentialTrap& trap() const { return trap_; }
  [[nodiscard]] const Shells& shells() const { return shells_; }
  [[nodiscard]] const PairBand& face_values() const { return face_values_; }
  [[nodiscard]] double outward_surplus(std::size_t pair) const {
    return modes_[pair].outward_surplus;
  }

  /// The drift through each face, and then its derivative by each of the trap's controls.
  [[nodiscard]] Points drifts(const Controls& c) const;

  /// Computes the LU factors of I - time A, for each pair.
  void factor(double time, const Controls& c, std::span<const double> drift,
              std::span<PairBand> factors) const;

  /// Interpolates a state to the faces, where the drift and the swimming act on it.
  void find_faces(const Pair* state, Pair* faces) const;

  /// Multiply by B, and by its transpose.
  void swim(const Pair* state, const Pair* faces, Field& rate, std::array<Field, 2>& work) const;
  void swim_transposed(const Field& adjoint, Field& result, std::array<Field, 2>& work) const;

  /// Adds the derivatives of adjoint . (time A) state by the drift, and by the swimmer's controls.
  void add_gradient(double time, const Controls& c, const Field& adjoint, const Pair* state,
                    const Pair* faces, std::span<double> by_drift, Controls& by_controls,
                    Field& work) const;

 private:
  using PairOfModes = ModeCoefficients<Pair>;

  /// B has a term for the flux through the faces, and on a curved mesh one for the turning.
  static constexpr std::array couplings{&PairOfModes::swimming, &PairOfModes::turning};

  [[nodiscard]] PairBand net_inflow(const FluxCoefficients& coefficients) const;
  [[nodiscard]] std::vector<double> dissipation() const;

  const ControlTask& task_;
  const Model& model_ = task_.model();
  PotentialTrap trap_ = model_.as_potential();
  std::ptrdiff_t cells_;
  double half_width_;
  double added_diffusivity_;
  bool curved_ = model_.dimension() > 1;
  Shells shells_;
  EnergyDifferences differences_;
  std::vector<PairOfModes> modes_;  ///< with the mesh's half-width divided out
  PairBand face_values_;
  PairBand over_y_;
  PairBand over_y2_;
  PairBand diffusion_;  ///< the part of A for a unit diffusivity
  PairBand dissipation_;
  std::array<PairBand, 2> transposed_;  ///< of the matrix in r that goes with each coupling
};

}  // namespace tumble
