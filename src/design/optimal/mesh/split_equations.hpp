// The equations of pde/radial/mode_equations.hpp, as the sum of two parts. A is all that a mode
// does by itself, and is stiff. B is the swimming, which couples the modes, at a speed of 1.
#pragma once

#include <span>
#include <vector>

#include "design/optimal/mesh/design_mesh.hpp"
#include "design/optimal/mesh/pair_band.hpp"
#include "pde/drift.hpp"
#include "pde/radial/propulsion_modes.hpp"
#include "pde/radial/shells.hpp"

namespace tumble {

/// For each pair of modes, a row of cells between zeros.
using Field = std::vector<Pair>;

class SplitEquations {
 public:
  /// The task must outlive it.
  SplitEquations(const ControlTask& task, const DesignMesh& mesh);

  [[nodiscard]] std::ptrdiff_t cells() const { return cells_; }
  [[nodiscard]] std::size_t pairs() const { return modes_.size(); }
  [[nodiscard]] std::ptrdiff_t first(std::size_t pair) const {
    return PairBand::half_bandwidth +
           static_cast<std::ptrdiff_t>(pair) * (cells_ + PairBand::half_bandwidth);
  }
  [[nodiscard]] std::size_t field_size() const { return static_cast<std::size_t>(first(pairs())); }

  /// From a row of cells for each mode.
  [[nodiscard]] Field field_of(std::span<const double> rows) const;

  [[nodiscard]] const PotentialTrap& trap() const { return trap_; }
  [[nodiscard]] const Shells& shells() const { return shells_; }
  [[nodiscard]] const PairBand& face_values() const { return face_values_; }
  [[nodiscard]] double outward_surplus(std::size_t pair) const {
    return modes_[pair].outward_surplus;
  }

  /// The drift through each face, and then its derivative by each of the trap's controls.
  [[nodiscard]] Points drifts(const Controls& c) const;

  /// The factors of I - time A, for each pair.
  void factor(double time, const Controls& c, std::span<const double> drift,
              std::span<PairBand> factors) const;

  /// The state on the faces, which is all that the drift acts on.
  void find_faces(const Pair* state, Pair* faces) const;

  /// B times a state, and the transpose.
  void swim(const Pair* state, const Pair* faces, Field& rate, std::array<Field, 2>& work) const;
  void swim_transposed(const Field& adjoint, Field& result, std::array<Field, 2>& work) const;

  /// Adds the derivatives of adjoint . (time A) state by the drift, and by the swimmer's controls.
  void add_slopes(double time, const Controls& c, const Field& adjoint, const Pair* state,
                  const Pair* faces, std::span<double> by_drift, Controls& by_controls,
                  Field& work) const;

 private:
  /// Those of `PropulsionMode`, in units of the mesh's half-width.
  struct PairOfModes {
    std::array<Pair, 2> from_below;  ///< through the faces, and by the turn of the angle
    std::array<Pair, 2> from_above;
    Pair angular_stiffness;
    Pair tumbling;
    Pair wandering;
    double outward_surplus;
  };

  [[nodiscard]] PairBand inflow(const PairBand& flux, std::span<const double> factors) const;
  [[nodiscard]] std::vector<double> damping() const;

  const ControlTask& task_;
  const Model& model_;
  PotentialTrap trap_;
  std::ptrdiff_t cells_;
  double half_width_;
  double blur_;
  bool curved_;
  Shells shells_;
  EnergyDifferences differences_;
  std::vector<PairOfModes> modes_;
  PairBand face_values_;
  PairBand over_y_;
  PairBand over_y2_;
  PairBand diffusion_;
  PairBand damping_;
  std::array<PairBand, 2> transposed_;  ///< of what `from_below` acts on
};

}  // namespace tumble
