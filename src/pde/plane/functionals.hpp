// The linear functionals in the plane are the marginals of this rank's cells: the probability in
// each, and that times the mean propulsion along x and along y. Means are sums over the cells, by
// the midpoint rule.
#pragma once

#include "pde/plane/drift.hpp"
#include "pde/problem.hpp"

namespace tumble {

class PlaneFunctionals final : public Functionals {
 public:
  /// The model must outlive it.
  PlaneFunctionals(const PdeTeam& team, const Model& model, const PlaneMesh& mesh)
      : team_(team), model_(model), mesh_(mesh), drift_(team, model, mesh) {}

  /// As `PlaneDrift::follow`.
  void follow(const PatchField& marginals) { drift_.follow(marginals); }

  [[nodiscard]] FunctionalValues of(Vec vector) const override;
  [[nodiscard]] double energy(const Instant& now, const FunctionalValues& values) const override;
  [[nodiscard]] double work_of_jump(const Controls& before, const Instant& now,
                                    const FunctionalValues& values) const override;
  [[nodiscard]] double energy_after_jump(const Controls& before, const Instant& now,
                                         const FunctionalValues& values) const override;
  [[nodiscard]] Power power_during(const Stride& stride) const override;

  [[nodiscard]] double propulsion_power(const Instant& now, const FunctionalValues& values) const;

  /// Adds a frame's mass and its moments of the position to the result.
  void record_moments(const Instant& now, const PatchField& marginals, PdeResult& result) const;

 private:
  [[nodiscard]] double mean_of(const std::vector<double>& energies, const Instant& now,
                               const FunctionalValues& values) const;
  [[nodiscard]] std::vector<double> changes(const Controls& from, const Controls& to,
                                            double middle) const;

  PdeTeam team_;
  const Model& model_;
  PlaneMesh mesh_;
  Patch patch_ = team_.patch_of(mesh_.cells());
  mutable PlaneDrift drift_;  ///< at the last instant that was asked about
};

}  // namespace tumble
