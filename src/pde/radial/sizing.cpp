#include "pde/radial/sizing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "pde/radial/block_tridiagonal.hpp"
#include "pde/radial/propulsion_modes.hpp"

namespace tumble {
namespace {

constexpr double shells_per_detail = 2.5;  ///< gives an L1 error of about 1e-6

// Limits on the entries of a stage's factors, which take 8 bytes each and set the time of a solve.
constexpr double most_default_entries = 1.2e7;
constexpr double most_refined_entries = 4 * most_default_entries;
constexpr double most_entries_if_user_insists = 20 * most_default_entries;

double shells_needed(const Envelope& envelope) {
  const double half = std::ceil(shells_per_detail * envelope.most_detail() / 2);
  return envelope.model().symmetric() ? half : 2 * half;
}

}  // namespace

Resolution radial_resolution(const Envelope& envelope, const Grid& output,
                             const MeshChoice& choice) {
  constexpr double most_count = 2000;        // of shells or modes, whose estimates may be infinite
  constexpr std::size_t fewest_shells = 20;  // more than the widest stencil
  constexpr double mode_margin = 1.5;        // modes cost little until they are taken into use
  constexpr std::size_t first_modes = 8;     // the solver adds more as these fill
  constexpr std::size_t passive_modes = 3;   // the density, and two that are seen to stay empty
  const auto shells = [&](double most) {
    return static_cast<std::size_t>(std::min(shells_needed(envelope), most));
  };
  const auto modes =
      static_cast<std::size_t>(std::min(mode_margin * modes_needed(envelope), most_count));
  const auto support = envelope.fixed_support();
  return {
      .cells = choice.cells.value_or(support ? std::max(shells(most_cells_at_rest), fewest_shells)
                                             : std::min(shells(most_count), output.cells)),
      .modes = choice.modes.value_or(modes),
      .first_modes = choice.modes.value_or(
          support && !envelope.protocol().ever_swims() ? passive_modes : first_modes),
      .span = support ? std::optional((*support)[0]) : std::nullopt};
}

std::size_t most_cells(std::size_t modes) {
  double cells = most_cells_at_rest;
  while (BlockTridiagonal::cost(cells, static_cast<double>(modes)) > most_refined_entries)
    cells *= 0.9;
  return static_cast<std::size_t>(cells);
}

std::string why_no_radial_pde(const Envelope& envelope, const MeshChoice& choice) {
  const double cells = choice.cells ? static_cast<double>(*choice.cells) : shells_needed(envelope);
  const double modes = choice.modes ? static_cast<double>(*choice.modes) : modes_needed(envelope);
  const double entries = BlockTridiagonal::cost(cells, modes);
  const bool fits = entries <= most_entries_if_user_insists;
  if (entries <= most_default_entries || (fits && (choice.cells || choice.modes))) return {};
  return fmt::format(
      "it would need {:.3g} cells and up to {:.3g} modes of the propulsion, which is too costly{}",
      cells, modes, fits ? " unless grid.mesh_cells or grid.modes insists" : "");
}

}  // namespace tumble
