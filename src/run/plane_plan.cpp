#include "run/plane_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "parallel/memory.hpp"
#include "run/plan.hpp"

namespace tumble {
namespace {

constexpr double most_seconds_unasked = 3600;
constexpr auto most_indices = static_cast<double>(std::numeric_limits<PetscInt>::max());

/// A row of the preconditioner has up to about 16 entries, which a PetscInt counts on each rank.
constexpr double most_for_a_rank = most_indices / 16;

const PlaneMesh& largest_of(const PlanePlan& plan) {
  return *std::ranges::max_element(plan.meshes, {}, &PlaneMesh::unknowns);
}

}  // namespace

void PlanePlan::add_protocol(const Deck& deck, const Envelope& envelope,
                             std::span<const double> frames) {
  meshes.push_back(first_mesh(envelope, mesh_choice(deck)));
  costs.push_back(cost_on(meshes.back(), envelope.protocol(), frames));
}

void PlanePlan::add_steady_state(const Deck& deck, const Envelope& hold) {
  steady_grid = default_grid(std::array{&hold});
  meshes.push_back(first_mesh(hold, mesh_choice(deck)));
  costs.push_back(cost_of_steady_state(meshes.back(), hold.protocol().transition().initial));
}

double PlanePlan::seconds() const {
  double sum = 0;
  for (const PlaneCost& cost : costs) sum += cost.seconds;
  return sum;
}

std::string PlanePlan::why_too_costly(const Deck& deck) const {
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

RankArray PlanePlan::array_for(const Deck& deck, std::size_t ranks) const {
  std::array cells = meshes[0].cells();
  for (const PlaneMesh& mesh : meshes)
    cells = {std::min(cells[0], mesh.axes[0].cells), std::min(cells[1], mesh.axes[1].cells)};
  return RankArray::for_cells(cells, std::min<std::size_t>(ranks, deck.grid.ranks.value_or(ranks)),
                              PlaneTeam::least_cells);
}

double PlanePlan::bytes_on(const RankArray& array) const {
  double most = 0;
  for (std::size_t i = 0; i < meshes.size(); ++i)
    most = std::max(most, bytes_for(meshes[i], array, costs[i]));
  return most;
}

PlaneRanks::PlaneRanks(Deck& deck, const PlanePlan& plan, const Communicator& ranks)
    : array_(plan.array_for(deck, static_cast<std::size_t>(ranks.size()))),
      takes_part_(static_cast<std::size_t>(ranks.rank()) < array_.size()),
      subgroup_(ranks, takes_part_ ? 0 : 1),
      setting_{{subgroup_.ranks(), array_}, mesh_choice(deck)} {
  const PlaneMesh& mesh = largest_of(plan);
  const double needed = plan.bytes_on(array_);
  const double at_hand = memory_for_each(ranks, array_.size());
  const double indexed =
      std::min(most_indices, most_for_a_rank * static_cast<double>(array_.size()));
  setting_.most_unknowns = std::min(mesh.unknowns() * at_hand / needed, indexed);
  if (mesh.unknowns() <= setting_.most_unknowns) return;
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
