// The Fokker-Planck equation in a round trap, for each mode of the propulsion on each shell:
//
//     dP/dt = -r^(1-d) d/dr r^(d-1) ((f + v cos chi) P - D dP/dr) + (v/r) S P + (D_r + D/r^2) L P
//             - gamma (P - its mean over the directions)
//
// S turns the angle chi, and L is the Laplacian in it. A line is the case d = 1.
#pragma once

#include <span>
#include <vector>

#include "pde/radial/block_tridiagonal.hpp"
#include "pde/radial/propulsion_modes.hpp"
#include "pde/radial/shells.hpp"
#include "pde/scheme.hpp"

namespace tumble {

/// A state has a row of shells for each mode. Fluxes are central, of order 12.
class ModeEquations {
 public:
  /// The three must outlive it.
  ModeEquations(const Model& model, const Shells& shells, std::span<const PropulsionMode> modes)
      : model_(&model), shells_(&shells), modes_(modes) {}

  void set_instant(const Instant& instant);

  [[nodiscard]] double relaxation_rate() const {
    return relaxation_rate_;
  }  ///< mu |k|, or its like

  /// Of as many modes as the two have room for.
  void rates(std::span<const double> state, std::span<double> rate) const;

  /// One mode's rows of shift * I - d(rate)/d(state).
  [[nodiscard]] BlockRow stage_rows(std::size_t mode, double shift) const;

  /// Those of a steady state. The first mode's say that nothing flows through any face, which no
  /// barrier can make ill-conditioned, and hold one shell at its right-hand side.
  [[nodiscard]] BlockRow steady_rows(std::size_t mode, std::size_t held) const;
  [[nodiscard]] std::span<const double> drift() const { return drift_; }

 private:
  [[nodiscard]] double decay(std::size_t mode) const;
  [[nodiscard]] double damping_at(std::size_t face) const;

  const Model* model_;
  const Shells* shells_;
  std::span<const PropulsionMode> modes_;
  std::array<Band, 2> own_flux_;  ///< of a mode by drift and diffusion, for each parity
  std::vector<double> drift_;     ///< through each shell's inner face
  double swimming_ = 0;           ///< v and D, in the mesh's units
  double diffusion_ = 0;
  double relaxation_rate_ = 0;
  double tumbling_ = 0;
  double wandering_ = 0;
};

}  // namespace tumble
