// The meshes of the PDE in the plane, their cost, and whether a job has room for them.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "pde/plane/sizing.hpp"
#include "pde/plane/solver.hpp"

namespace tumble {

struct PlanePlan {
  /// One for each protocol, and then that of the steady state to which distances are measured.
  std::vector<PlaneMesh> meshes;
  std::vector<PlaneCost> costs;  ///< likewise
  Grid steady_grid;              ///< that fits that steady state

  void add_protocol(const Deck& deck, const Envelope& envelope, std::span<const double> frames);
  /// Given the envelope of the protocol that holds it.
  void add_steady_state(const Deck& deck, const Envelope& hold);

  /// On one core.
  [[nodiscard]] double seconds() const;

  /// Empty unless it is beyond PETSc's indices, or is too costly and the deck does not insist. It
  /// does not depend on the ranks, so that a run can resume on any number of them.
  [[nodiscard]] std::string why_too_costly(const Deck& deck) const;

  /// Those of so many ranks that share the meshes: all, unless the deck or a small mesh allows
  /// fewer.
  [[nodiscard]] RankArray array_for(const Deck& deck, std::size_t ranks) const;
  [[nodiscard]] double bytes_on(const RankArray& array) const;
};

/// The ranks that solve, out of a job's.
class PlaneRanks {
 public:
  /// Collective. Throws InputError if the plan does not fit into their memory.
  PlaneRanks(Deck& deck, const PlanePlan& plan, const Communicator& ranks);

  /// Null on a rank that has no part.
  [[nodiscard]] const PlaneSetting* setting() const { return takes_part_ ? &setting_ : nullptr; }

  [[nodiscard]] Patch patch_of(const PlaneMesh& mesh) const {
    return takes_part_ ? setting_.team.patch_of(mesh.cells()) : Patch{};
  }

 private:
  RankArray array_;
  bool takes_part_;
  Subgroup subgroup_;
  PlaneSetting setting_;
};

/// "80 x 60 cells and 16 directions, 76800 unknowns"
std::string describe_mesh(const PlaneMesh& mesh);
std::string describe_bytes(double bytes);
std::string describe_seconds(double seconds);

}  // namespace tumble
