// The cost of a run's PDE, whether a job has room for it, and which ranks solve it.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "pde/discretisation.hpp"

namespace tumble {

struct PdePlan {
  /// Only a distributed PDE has these: one for each protocol, and then that of the steady state to
  /// which distances are measured.
  std::vector<MeshPlan> meshes;

  [[nodiscard]] bool distributed() const { return !meshes.empty(); }

  /// Adds a protocol, or with no frames a steady state. The model must have a PDE.
  void add(const Deck& deck, const Envelope& envelope, std::span<const double> frames = {});

  /// The time on one core.
  [[nodiscard]] double seconds() const;

  /// Empty unless a mesh is beyond PETSc's indices, or is too costly and the deck does not insist.
  /// It does not depend on the ranks, so that a run can resume on any number of them.
  [[nodiscard]] std::string why_too_costly(const Deck& deck) const;

  /// Those of so many ranks that share the meshes: all, unless the deck or a small mesh allows
  /// fewer.
  [[nodiscard]] RankArray array_for(const Deck& deck, std::size_t ranks) const;
  [[nodiscard]] double bytes_on(const RankArray& array) const;
};

/// Deals the protocols out to teams of a job's ranks. A distributed PDE has one team, of all ranks
/// that its meshes can use. Any other PDE is fastest on one rank, whose direct solver needs no
/// messages. Its teams have more only if the deck asks for that, and at most `most_ranks`.
class PdeTeams {
 public:
  /// Collective. Throws InputError if the plan does not fit into the ranks' memory.
  PdeTeams(Deck& deck, const PdePlan& plan, const Communicator& ranks,
           std::uint64_t most_ranks = 1);

  /// This rank's team. Ranks that are left over form teams that have no protocols.
  [[nodiscard]] const PdeTeam& own() const { return team_; }

  [[nodiscard]] int leader_of(std::size_t protocol) const { return team_of(protocol) * size_; }
  [[nodiscard]] bool is_ours(std::size_t protocol) const { return team_of(protocol) == own_; }

 private:
  [[nodiscard]] int team_of(std::size_t protocol) const {
    return static_cast<int>(protocol) % count_;
  }

  RankArray array_;
  int size_;
  int count_;
  int own_;
  Subgroup subgroup_;
  PdeTeam team_;
};

/// As in "80 x 60 cells and 16 directions, 76800 unknowns".
std::string describe_mesh(const PlaneMesh& mesh);
std::string describe_bytes(double bytes);
std::string describe_seconds(double seconds);

}  // namespace tumble
