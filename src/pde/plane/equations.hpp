// The Fokker-Planck equation of swimmers in the plane, on a two-dimensional DMDA:
//
//   dP/dt = -div[(f + v e) P - D grad P] + D_r d2P/dtheta2 - gamma (P - its mean over theta)
//
// It has conservative finite differences in x and y (plane/stencil.hpp), and Fourier collocation in
// theta. The implicit stages are solved without a matrix, by GMRES under multigrid.
#pragma once

#include <functional>
#include <memory>

#include "parallel/petsc.hpp"
#include "pde/equations.hpp"
#include "pde/plane/drift.hpp"
#include "pde/plane/kernel.hpp"
#include "pde/plane/multigrid.hpp"
#include "pde/stage_shell.hpp"

namespace tumble {

/// The L1 error that each part of an indicator may show, a tenth of a noticeable one.
inline constexpr double plane_aim = 1e-5;

/// The signs in a state that its mesh is too coarse or too narrow. Each is about the L1 error that
/// it causes.
struct PlaneErrorIndicator {
  std::array<double, 2> cells{};  ///< along each axis
  double directions = 0;
  std::array<std::array<double, 2>, 2> at_ends{};  ///< of each axis
};

class PlaneEquations final : public Equations {
 public:
  /// The model must outlive it.
  PlaneEquations(const PdeTeam& team, const Model& model, const PlaneMesh& mesh);

  [[nodiscard]] DM layout() const override { return layout_; }
  void set_instant(const Instant& instant) override;
  void rates(Vec state, Vec rate) override;
  [[nodiscard]] double fastest_rate() const override;

  void choose_solvers(SNES solver, double tolerance) override;
  Mat create_matrix() override;
  void fill_matrix(Vec state, double shift) override;

  /// Sets up the solver for that matrix. Its solutions have no mass, and about this L1 error.
  void choose_solvers(KSP krylov, double error);

  /// As `PlaneDrift::follow`.
  void follow(const PatchField& marginals) { drift_.follow(marginals); }

  [[nodiscard]] PlaneErrorIndicator error_indicator(Vec state);

 private:
  void with_halo(Vec state, const std::function<void(const HaloedCells&)>& use);
  void multiply(Vec x, Vec y);
  void precondition(Vec residual, Vec correction);

  PdeTeam team_;
  const Model& model_;
  PlaneMesh mesh_;
  Patch patch_ = team_.patch_of(mesh_.cells());
  PlaneDrift drift_;
  Instant instant_;
  Transport transport_;
  std::array<std::vector<double>, 2> propulsions_{mesh_.propulsions(0), mesh_.propulsions(1)};
  std::vector<double> second_derivative_;  ///< by the angle

  PetscOwner<DM, DMDestroy> layout_;
  OwnedVec haloed_;

  StageShell shell_{std::bind_front(&PlaneEquations::multiply, this),
                    std::bind_front(&PlaneEquations::precondition, this)};
  double shift_ = 0;
  OwnedVec shape_;  ///< a recent state, scaled to the sum 1
  std::unique_ptr<Multigrid> multigrid_;
  int stages_served_ = 0;  ///< by that preconditioner
};

/// The rate that bounds an explicit step, given the largest drift along each axis.
double fastest_rate_on(const PlaneMesh& mesh, const Controls& c,
                       const std::array<double, 2>& drift);

}  // namespace tumble
