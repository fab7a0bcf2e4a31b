#include "run/pde_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "parallel/memory.hpp"
#include "run/plan.hpp"

namespace tumble {
namespace {

/// A PDE that would take longer on one core is left out, unless the deck asks for it.
constexpr double most_seconds_unasked = 3600;
constexpr auto most_indices = static_cast<double>(std::numeric_limits<PetscInt>::max());

/// A row of the preconditioner has up to about 16 entries, which a PetscInt counts on each rank.
constexpr double most_for_a_rank = most_indices / 16;

const PlaneMesh& largest_of(const PdePlan& plan) {
  const auto unknowns = [](const MeshPlan& planned) { return planned.mesh.unknowns(); };
  return std::ranges::max_element(plan.meshes, {}, unknowns)->mesh;
}

RankArray array_of_a_team(const Deck& deck, const PdePlan& plan, std::uint64_t ranks,
                          std::uint64_t most_ranks) {
  if (plan.distributed()) return plan.array_for(deck, ranks);
  if (pde_parallelism(deck.transition.model) == Parallelism::serial) return {};
  return {std::min<std::uint64_t>({deck.grid.ranks.value_or(1), ranks, most_ranks})};
}

}  // namespace

void PdePlan::add(const Deck& deck, const Envelope& envelope, std::span<const double> frames) {
  if (auto mesh = make_pde_method(envelope.model())->plan(envelope, frames, mesh_choice(deck)))
    meshes.push_back(std::move(*mesh));
}

double PdePlan::seconds() const {
  double sum = 0;
  for (const MeshPlan& planned : meshes) sum += planned.seconds;
  return sum;
}

std::string PdePlan::why_too_costly(const Deck& deck) const {
  if (!distributed()) return {};
  const PlaneMesh& mesh = largest_of(*this);
  if (mesh.unknowns() > most_indices)
    return fmt::format(
        "it would need {}, which is more than this PETSc can index; lower grid.mesh_cells or "
        "grid.modes, or use one with 64-bit indices",
        describe_mesh(mesh));
  if (deck.solvers_named || deck.grid.sizes_the_mesh() || seconds() <= most_seconds_unasked)
    return {};
  return fmt::format(
      "it would need {}, and about {} on one core, which is too costly unless 'solvers' names it",
      describe_mesh(mesh), describe_seconds(seconds()));
}

RankArray PdePlan::array_for(const Deck& deck, std::size_t ranks) const {
  std::array cells = meshes[0].mesh.cells();
  for (const MeshPlan& planned : meshes)
    cells = {std::min(cells[0], planned.mesh.cells()[0]),
             std::min(cells[1], planned.mesh.cells()[1])};
  return RankArray::for_cells(cells, std::min<std::size_t>(ranks, deck.grid.ranks.value_or(ranks)),
                              PdeTeam::least_cells);
}

double PdePlan::bytes_on(const RankArray& array) const {
  double most = 0;
  for (const MeshPlan& planned : meshes) most = std::max(most, planned.bytes_on(array));
  return most;
}

PdeTeams::PdeTeams(Deck& deck, const PdePlan& plan, const Communicator& ranks,
                   std::uint64_t most_ranks)
    : array_(array_of_a_team(deck, plan, static_cast<std::uint64_t>(ranks.size()), most_ranks)),
      size_(static_cast<int>(array_.size())),
      count_(plan.distributed() ? 1 : ranks.size() / size_),
      own_(ranks.rank() / size_),
      subgroup_(ranks, own_),
      team_{subgroup_.ranks(), array_} {
  if (!plan.distributed()) return;
  const PlaneMesh& mesh = largest_of(plan);
  const double needed = plan.bytes_on(array_);
  const double at_hand = memory_for_each(ranks, array_.size());
  const double indexed =
      std::min(most_indices, most_for_a_rank * static_cast<double>(array_.size()));
  team_.most_unknowns = std::min(mesh.unknowns() * at_hand / needed, indexed);
  if (mesh.unknowns() <= team_.most_unknowns) return;
  deck.complain(
      {"grid"},
      fmt::format("the PDE does not fit: with {}, each rank needs {} of memory on {} of them, and "
                  "{}. Use more nodes{}, or lower grid.mesh_cells or grid.modes. 'tumble check "
                  "--ranks N' gives the needs of another job.",
                  describe_mesh(mesh), describe_bytes(needed), array_.size(),
                  needed > at_hand ? "has " + describe_bytes(at_hand) : "cannot index so much",
                  deck.in_sweep ? " and a larger sweep.ranks_per_case" : ""));
  deck.problems.raise();
}

std::string describe_mesh(const PlaneMesh& mesh) {
  return fmt::format("{} x {} cells and {} direction{}, {:.0f} unknowns", mesh.axes[0].cells,
                     mesh.axes[1].cells, mesh.directions, mesh.directions == 1 ? "" : "s",
                     mesh.unknowns());
}

std::string describe_bytes(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6)
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

std::string describe_seconds(double seconds) {
  if (seconds < 200) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 7200 ? fmt::format("{:.0f} minutes", seconds / 60)
                        : fmt::format("{:.3g} hours", seconds / 3600);
}

}  // namespace tumble
