// The means, the energy and the works of the PDE's solution in the plane.
#pragma once

#include <array>

#include "pde/ledger.hpp"
#include "pde/plane/drift.hpp"

namespace tumble {

struct PlaneMoments {
  double mass;
  std::array<double, 2> mean;
  double variance;
  double fourth;  ///< about the origin
};

/// Its readings are the marginals of this rank's cells. All ranks make the same calls.
class PlaneLedger final : public Ledger {
 public:
  /// The protocol must outlive it.
  PlaneLedger(const PlaneTeam& team, const Protocol& protocol, const PlaneMesh& mesh);

  /// As `PlaneDrift::follow`.
  void follow(const PatchField& marginals) { drift_.follow(marginals); }

  [[nodiscard]] Readings read(Vec vector) const override;
  [[nodiscard]] double energy(const Instant& instant, const Readings& readings) const override;
  [[nodiscard]] double work_of_jump(const Instant& instant, std::size_t piece,
                                    const Readings& readings) const override;
  [[nodiscard]] Works works_along(const SampleCurve& curve, const Schedule& schedule,
                                  std::size_t piece) const override;

  /// The propulsion's.
  [[nodiscard]] double power(const Instant& instant, const Readings& readings) const;
  [[nodiscard]] PlaneMoments moments(const Instant& instant, const Readings& readings) const;

 private:
  [[nodiscard]] double mean_of(const std::vector<double>& values, const Readings& readings) const;

  PlaneTeam team_;
  const Protocol& protocol_;
  const Model& model_;
  PlaneMesh mesh_;
  Patch patch_;
  mutable PlaneDrift drift_;  ///< at the last instant that was asked about
};

}  // namespace tumble
