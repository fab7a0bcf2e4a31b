// The equation of radial_operator.hpp as the PDE solves it: its rates, the matrix of an implicit
// stage, and the equations of a steady state. The mesh may move and stretch with the ensemble.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "pde/equations.hpp"
#include "pde/radial/block_tridiagonal.hpp"
#include "pde/radial/propulsion_modes.hpp"
#include "pde/radial/shells.hpp"

namespace tumble {

/// A state has a row of shells for each mode of the propulsion.
class ModeEquations {
 public:
  /// The three arguments must outlive it.
  ModeEquations(const Model& model, const Shells& shells, std::span<const PropulsionMode> modes)
      : model_(&model), shells_(&shells), modes_(modes) {}

  void set_instant(const Instant& instant);

  /// mu |k|, or on a mesh at rest the rate that a harmonic trap of the mesh's width would have.
  [[nodiscard]] double relaxation_rate() const { return relaxation_rate_; }

  /// The time derivative. The length of the spans says how many modes are in use.
  void rates(std::span<const double> state, std::span<double> rate) const;

  /// One mode's rows of shift * I - d(rate)/d(state).
  [[nodiscard]] BlockRow stage_rows(std::size_t mode, double shift) const;

  /// One mode's rows of the equations for a steady state. Those of mode 0 say that no probability
  /// flows through any face, which no barrier can make ill-conditioned. That leaves one row spare,
  /// which pins the shell `held` to fix the normalisation.
  [[nodiscard]] BlockRow steady_rows(std::size_t mode, std::size_t held) const;
  [[nodiscard]] std::span<const double> drift() const { return drift_; }

 private:
  [[nodiscard]] std::vector<double> dissipation() const;

  const Model* model_;
  const Shells* shells_;
  std::span<const PropulsionMode> modes_;
  std::array<Band, 2> own_flux_;  ///< the `mode_flux` for each parity
  std::vector<double> drift_;     ///< through each shell's inner face
  double swimming_ = 0;           ///< v and D, in the mesh's units
  double diffusion_ = 0;
  double relaxation_rate_ = 0;
  double tumble_rate_ = 0;
  double decorrelation_rate_ = 0;
};

}  // namespace tumble
