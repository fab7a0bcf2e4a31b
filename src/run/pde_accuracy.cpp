#include "run/pde_accuracy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "run/first_state.hpp"
#include "validation/unphysical.hpp"

namespace tumble {
namespace {

/// The largest probability outside the grid in any frame.
double most_outside(const Grid& grid, const PdeResult& pde) {
  double most = 0;
  for (auto density = std::span(pde.density); !density.empty();
       density = density.subspan(grid.values())) {
    const auto frame = density.first(grid.values());
    most = std::max(most, 1 - std::reduce(frame.begin(), frame.end()) * grid.cell_size());
  }
  return most;
}

/// The mesh's error includes that of the target's steady state.
std::string doubt_on_target(const Deck& deck, const PdeResult& pde) {
  const auto& [model, initial, target] = deck.transition;
  if (target[speed] == 0 || pde.distances.of_state.empty() || target == initial) return {};
  const std::vector<Well>& wells = deck.scales.target.wells();
  if (wells.size() < 2) return {};
  return fmt::format(
      " The error may lie in the target's shares of {}, and then touches only the distances.",
      describe_wells(model, wells));
}

}  // namespace

std::string report_pde_accuracy(const PdeResult& pde, const Grid& grid, const Deck& deck,
                                const Envelope& envelope, const std::string& prefix,
                                const Listener& listener) {
  std::string doubt = doubt_on_shares(envelope, pde.mesh_error);
  std::string number = find_unphysical(pde, pde.density, grid);
  // No two distributions differ by more than 2. The density on the output grid may not show such
  // ripples, as its cells average them away.
  if (number.empty() && pde.mesh_error > 2)
    number = fmt::format("a density with ripples of {:.1g} (L1)", pde.mesh_error);
  if (!number.empty()) {
    throw UnphysicalResult(fmt::format(
        "{}the PDE has failed: it gives {}, which is impossible. {}{}{} Or write 'solvers: "
        "[particles]'.",
        prefix, number, doubt, doubt.empty() ? "" : " ", pde.mesh_advice));
  }
  if (pde.mesh_error > noticeable_error) {
    const std::string warning =
        describe_mesh_error(pde) + (doubt.empty() ? doubt_on_target(deck, pde) : " " + doubt);
    listener.warn(prefix + warning);
    // The particles may have been drawn from that density, and would then share its error.
    constexpr double tolerances_to_doubt = 10;  // below this, the estimate may just be cautious
    if (doubt.empty() && pde.mesh_error > tolerances_to_doubt * deck.validation.tolerance)
      doubt = warning;
  }
  // A grid that the user has narrowed has had its warning already.
  const double missed = most_outside(grid, pde);
  if (missed > noticeable_error && !deck.grid.half_width && !deck.grid.half_height) {
    const std::string warning = fmt::format(
        "the ensemble spreads further than was foreseen, and {:.2g} of it is outside the grid. The "
        "densities and the distances are wrong by as much; variances and works are not. Set a "
        "larger grid.half_width.",
        missed);
    listener.warn(prefix + warning);
    if (doubt.empty()) doubt = warning;
  }
  return doubt;
}

}  // namespace tumble
