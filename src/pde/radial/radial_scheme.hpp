// The scheme for a swimmer with many directions, in a radially symmetric trap or on a line. It is a
// Galerkin method in the propulsion, with finite volumes in r or x; radial_operator.hpp gives
// the equations. A state has the cells of one mode after another, and lives on one rank.
#pragma once

#include "pde/axis/scheme.hpp"
#include "pde/radial/stage_solver.hpp"

namespace tumble {

/// It starts with a few modes of the propulsion, and uses more whenever the highest ones fill.
class RadialScheme final : public Scheme {
 public:
  RadialScheme(const Model& model, const Resolution& resolution);

  [[nodiscard]] DM layout() const override { return layout_; }
  void set_instant(const Instant& instant) override { equations_.set_instant(instant); }
  void rates(Vec state, Vec rate) override;
  [[nodiscard]] double fastest_rate() const override;
  void choose_solvers(SNES solver, double tolerance) override;
  Mat create_matrix() override { return stages_.create_matrix(); }
  void fill_matrix(Vec /*state*/, double shift) override {
    stages_.set_stage(equations_, in_use_, shift);
  }
  bool adapt_to(Vec state) override;
  [[nodiscard]] MeshMoments moments(Vec vector, std::size_t count) const override;
  [[nodiscard]] std::vector<double> steady_state(const Controls& controls,
                                                 const Extent& extent) const override;
  [[nodiscard]] std::vector<double> nodes() const override { return shells_.nodes(); }
  [[nodiscard]] std::vector<double> at_nodes(Vec vector) const override;
  [[nodiscard]] ErrorIndicator error_indicator(std::span<const double> state) const override;
  [[nodiscard]] Histogram joint_distribution(std::span<const double> state,
                                             const Range& span) const override;
  [[nodiscard]] std::vector<double> isotropic_state(std::span<const double> masses) const override;
  [[nodiscard]] std::vector<double> cell_masses(std::span<const double> state) const override;
  [[nodiscard]] double mass(std::span<const double> state) const override;
  [[nodiscard]] std::vector<double> density_on(const Grid& grid, std::span<const double> state,
                                               double half_width) const override;

 private:
  [[nodiscard]] std::size_t modes_wanted(std::span<const double> state) const;

  Model model_;
  Shells shells_;
  std::vector<PropulsionMode> modes_;
  std::size_t fewest_modes_;
  std::size_t in_use_;
  ModeEquations equations_;
  StageSolver stages_;
  std::vector<std::vector<double>> moment_weights_;
  PetscOwner<DM, DMDestroy> layout_;
};

}  // namespace tumble
