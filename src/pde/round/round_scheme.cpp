#include "pde/round/round_scheme.hpp"

#include <fmt/format.h>
#include <petscdmda.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include <stdexcept>
#include <utility>
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// The L1 size of a mode that counts as empty. What is left out then changes the density of each
/// direction by a small part of this.
constexpr double empty_mode = 3e-5;
constexpr std::size_t spare_modes = 2;

}  // namespace

RoundScheme::RoundScheme(const Model& model, const Resolution& resolution)
    : model_(model),
      shells_(resolution.cells, model.dimension()),
      modes_(propulsion_modes(model, resolution.modes)),
      fewest_modes_(resolution.all_modes ? modes_.size() : 8),
      in_use_(fewest_modes_),
      equations_(model_, shells_, modes_),
      stages_(shells_.cells(), modes_.size()) {
  for (const int power : {2, 1, 4, 3}) moment_weights_.push_back(shells_.moment_weights(power));
  check(DMDACreate2d(PETSC_COMM_SELF, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX,
                     static_cast<PetscInt>(shells_.cells()), static_cast<PetscInt>(modes_.size()),
                     1, 1, 1, 1, nullptr, nullptr, layout_.receive()));
  check(DMSetUp(layout_));
}

void RoundScheme::rates(Vec state, Vec rate) {
  const std::size_t used = in_use_ * shells_.cells();
  const Entries<double> rates(rate);
  equations_.rates(Entries<const double>(state).values().first(used), rates.values().first(used));
  std::ranges::fill(rates.values().subspan(used), 0);
}

double RoundScheme::fastest_rate() const {
  const BlockRow last = equations_.stage_rows(modes_.size() - 1, 0);
  std::vector<double> sums(shells_.cells());
  for (const Band* band : {&last.below, &last.own, &last.above}) {
    band->for_each(
        [&](std::ptrdiff_t row, std::ptrdiff_t, double entry) { sums[row] += std::abs(entry); });
  }
  return std::ranges::max(sums);
}

void RoundScheme::choose_solvers(SNES solver, double tolerance) {
  KSP krylov = nullptr;
  check(SNESSetType(solver, SNESKSPONLY));
  check(SNESGetKSP(solver, &krylov));
  stages_.choose_solvers(krylov, tolerance);
}

/// All that hold anything, and some more if the last of those are not empty.
std::size_t RoundScheme::modes_wanted(std::span<const double> state) const {
  const std::size_t cells = shells_.cells();
  const auto size_of = [&](std::size_t mode) {
    double sum = 0;
    for (const double value : state.subspan(mode * cells, cells)) sum += std::abs(value);
    return sum * shells_.spacing();
  };
  std::size_t held = state.size() / cells;
  while (held > fewest_modes_ && size_of(held - 1) == 0) --held;
  for (std::size_t mode = held - spare_modes; mode < held; ++mode) {
    if (held == modes_.size() && held > fewest_modes_ && size_of(mode) > 100 * empty_mode) {
      throw std::runtime_error(
          fmt::format("the PDE has filled its {} modes of the propulsion on {} cells. Raise "
                      "grid.mesh_cells or grid.modes.",
                      held, cells));
    }
    if (size_of(mode) > empty_mode) return std::min(held + 3 + held / 8, modes_.size());
  }
  return held;
}

bool RoundScheme::adapt_to(Vec state) {
  const std::size_t wanted = std::max(in_use_, modes_wanted(Entries<const double>(state).values()));
  return std::exchange(in_use_, wanted) != wanted;
}

MeshMoments RoundScheme::moments(Vec vector, std::size_t count) const {
  const Entries<const double> entries(vector);
  MeshMoments sums{};  // the mean position is zero by symmetry
  for (std::size_t row = 0; row < std::min(count, moment_weights_.size()); ++row) {
    const bool aligned = row == MeshMoments::e_y || row == MeshMoments::e_y3;
    const std::vector<double>& weights = moment_weights_[row];
    sums[row] = std::inner_product(weights.begin(), weights.end(),
                                   &entries.values()[aligned ? shells_.cells() : 0], 0.0);
  }
  return sums;
}

/// By inverse iteration: each pass is an implicit step of very many relaxation times.
std::vector<double> RoundScheme::steady_state(const Controls& controls,
                                              const Extent& extent) const {
  const std::size_t cells = shells_.cells();
  const double shift = 1e-5 * model_.relaxation_rate(controls);
  ModeEquations equations(model_, shells_, modes_);
  equations.set_instant({controls, extent.half_width, 0});
  std::vector<double> state(cells, 1);
  BlockChain factors;
  for (std::size_t modes = fewest_modes_;; modes = std::min(modes + 3 + modes / 4, modes_.size())) {
    interruption_point();
    factors.factor(modes, [&](std::size_t n) { return equations.stage_rows(n, shift); });
    state.resize(modes * cells);
    std::vector<double> change(state.size());
    for (int pass = 0; pass < 4; ++pass) {
      equations.rates(state, change);
      factors.solve(change);
      for (std::size_t i = 0; i < state.size(); ++i) state[i] += change[i];
    }
    if (modes_wanted(state) <= modes) break;
  }
  const double total = mass(state);
  for (double& value : state) value /= total;
  state.resize(modes_.size() * cells);
  return state;
}

double RoundScheme::mass(std::span<const double> state) const {
  const std::span<const double> all_directions = state.first(shells_.cells());
  return std::accumulate(all_directions.begin(), all_directions.end(), 0.0) * shells_.spacing();
}

std::vector<double> RoundScheme::density_on(const Grid& grid, std::span<const double> state,
                                            double half_width) const {
  const std::size_t cells = shells_.cells();
  const std::span<const double> total = state.first(cells);
  std::vector<double> surplus(cells);
  for (std::size_t n = 1; n < modes_.size(); n += 2) {
    for (std::size_t i = 0; i < cells; ++i)
      surplus[i] += modes_[n].outward_surplus * state[n * cells + i];
  }
  std::vector<double> total_below(cells + 1);
  std::vector<double> surplus_below(cells + 1);
  std::partial_sum(total.begin(), total.end(), total_below.begin() + 1);
  std::partial_sum(surplus.begin(), surplus.end(), surplus_below.begin() + 1);
  return symmetric_density(grid, [&](double r) {
    const double both = shells_.integral_to(r / half_width, total, total_below, 0);
    const double difference = shells_.integral_to(r / half_width, surplus, surplus_below, 1);
    return OutAndIn{(both + difference) / 2, (both - difference) / 2};
  });
}

}  // namespace tumble
