// The scheme for run-and-tumble particles on a line; line/fluxes.hpp gives its equations. A state
// has the averages of P+ and P- for one cell after another. Several ranks may share the line.
#pragma once

#include "model/steady_state.hpp"
#include "parallel/petsc.hpp"
#include "pde/axis/scheme.hpp"
#include "pde/line/fluxes.hpp"
#include "pde/stage_shell.hpp"

namespace tumble {

class LineScheme final : public Scheme {
 public:
  LineScheme(const Communicator& ranks, const Model& model, const Resolution& resolution);

  [[nodiscard]] DM layout() const override { return layout_; }
  void set_instant(const Instant& instant) override { fluxes_.set_instant(instant); }
  void rates(Vec state, Vec rate) override;
  [[nodiscard]] double fastest_rate() const override { return ranks_.max(fluxes_.fastest_rate()); }
  void choose_solvers(SNES newton, double tolerance) override;
  Mat create_matrix() override;
  void fill_matrix(Vec state, double shift) override;
  [[nodiscard]] bool acceptable(Vec state, Vec before) const override;
  [[nodiscard]] MeshMoments moments(Vec vector, std::size_t count) const override;
  [[nodiscard]] std::vector<double> steady_state(const Controls& controls,
                                                 const Extent& extent) const override;
  [[nodiscard]] std::vector<double> nodes() const override {
    return Grid{mesh_.cells(), 1}.centres();
  }
  [[nodiscard]] std::vector<double> at_nodes(Vec vector) const override;
  [[nodiscard]] ErrorIndicator error_indicator(std::span<const double> state) const override;
  [[nodiscard]] Histogram joint_distribution(std::span<const double> state,
                                             const Range& span) const override;
  [[nodiscard]] std::vector<double> precise_steady_state(const Controls& controls,
                                                         const Extent& extent) const override;
  [[nodiscard]] std::vector<double> closed_form_density(const Controls& controls,
                                                        const Grid& grid) const override;
  [[nodiscard]] std::vector<double> isotropic_state(std::span<const double> masses) const override;
  [[nodiscard]] std::vector<double> cell_masses(std::span<const double> state) const override;
  [[nodiscard]] double mass(std::span<const double> state) const override;
  [[nodiscard]] std::vector<double> density_on(const Grid& grid, std::span<const double> state,
                                               double half_width) const override {
    return mesh_.density_on(grid, state, half_width);
  }

 private:
  [[nodiscard]] std::vector<double> solve_steady(const Instant& instant) const;
  [[nodiscard]] std::vector<double> state_of(const Shape& shape, double half_width) const;

  Communicator ranks_;
  Model model_;
  Mesh mesh_;
  Share own_;
  bool assembled_;  ///< whether PETSc solves the stages, with a matrix of its own
  Fluxes fluxes_;
  LineStageMatrix band_;
  std::vector<std::vector<double>> moment_weights_;

  PetscOwner<DM, DMDestroy> layout_;
  OwnedVec ghosted_;
  PetscOwner<Mat, MatDestroy> matrix_;  ///< if assembled
  StageShell shell_;                    ///< if not
};

}  // namespace tumble
