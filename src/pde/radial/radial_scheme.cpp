// The scheme for a swimmer with many directions, in a radially symmetric trap or on a line. It is a
// Galerkin method in the propulsion, with finite volumes in r or x; radial_operator.hpp gives
// the equations. A state has the cells of one mode after another, and lives on one rank.
#include <fmt/format.h>
#include <petscdmda.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/interruption.hpp"
#include "pde/axis/scheme.hpp"
#include "pde/drift.hpp"
#include "pde/radial/stage_solver.hpp"

namespace tumble {
namespace {

/// The L1 size of a mode that counts as empty. What is left out then changes the density of each
/// direction by a small part of this.
constexpr double empty_mode = 3e-5;

/// So many of the highest modes must be empty. With two, both parities are tested.
constexpr std::size_t spare_modes = 2;

/// When all modes are in use, the highest may hold this much before the result is of no use.
constexpr double overfull_mode = 100 * empty_mode;

/// The steady equations pin one cell's density. If that is below this part of the largest, rounding
/// spoils the solution, and it is repeated with the fullest cell pinned.
constexpr double least_pinned_density = 1e-6;

// The bins of a joint distribution. It is uniform within each, so they are much finer than the
// cells.
constexpr std::size_t bins_per_cell = 8;
constexpr std::size_t fewest_position_bins = 1024;
constexpr std::size_t most_position_bins = 4096;
constexpr std::size_t propulsion_bins = 256;

/// It starts with a few modes of the propulsion, and uses more whenever the highest ones fill.
class RadialScheme final : public Scheme {
 public:
  RadialScheme(const Model& model, const Resolution& resolution)
      : model_(model),
        shells_(resolution.cells, model.dimension(), !model.symmetric()),
        modes_(propulsion_modes(model, resolution.modes)),
        fewest_modes_(std::min(resolution.first_modes, modes_.size())) {
    // In a symmetric ensemble the moments from `y` on are zero.
    for (const int power : std::span(MeshMoments::powers)
                               .first(model.symmetric() ? MeshMoments::y : MeshMoments().size()))
      moment_weights_.push_back(shells_.moment_weights(power));
    check(DMDACreate2d(PETSC_COMM_SELF, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX,
                       static_cast<PetscInt>(shells_.cells()), static_cast<PetscInt>(modes_.size()),
                       1, 1, 1, 1, nullptr, nullptr, layout_.receive()));
    check(DMSetUp(layout_));
  }

  [[nodiscard]] DM layout() const override { return layout_; }
  void set_instant(const Instant& instant) override { equations_.set_instant(instant); }

  void rates(Vec state, Vec rate) override {
    const std::size_t used = in_use_ * shells_.cells();
    const Entries<double> rates(rate);
    equations_.rates(Entries<const double>(state).values().first(used), rates.values().first(used));
    std::ranges::fill(rates.values().subspan(used), 0);
  }

  /// Gershgorin's bound, on the rows of the highest mode.
  [[nodiscard]] double fastest_rate() const override {
    const BlockRow last = equations_.stage_rows(modes_.size() - 1, 0);
    std::vector<double> sums(shells_.cells());
    for (const Band* band : {&last.below, &last.own, &last.above}) {
      band->for_each(
          [&](std::ptrdiff_t row, std::ptrdiff_t, double entry) { sums[row] += std::abs(entry); });
    }
    return std::ranges::max(sums);
  }

  void choose_solvers(SNES solver, double tolerance) override {
    check(SNESSetType(solver, SNESKSPONLY));
    stages_.choose_solvers(get_from(solver, SNESGetKSP), tolerance);
  }

  Mat create_matrix() override { return stages_.create_matrix(); }
  void fill_matrix(Vec /*state*/, double shift) override {
    stages_.set_stage(equations_, in_use_, shift);
  }

  bool adapt_to(Vec state) override {
    const std::size_t wanted =
        std::max(in_use_, modes_wanted(Entries<const double>(state).values()));
    return std::exchange(in_use_, wanted) != wanted;
  }

  [[nodiscard]] MeshMoments moments(Vec vector, std::size_t count) const override {
    const Entries<const double> entries(vector);
    MeshMoments sums{};
    for (std::size_t row = 0; row < std::min(count, moment_weights_.size()); ++row) {
      const bool aligned = MeshMoments::has_propulsion(row);
      const std::vector<double>& weights = moment_weights_[row];
      sums[row] = std::inner_product(weights.begin(), weights.end(),
                                     &entries.values()[aligned ? shells_.cells() : 0], 0.0);
    }
    return sums;
  }

  /// Solves the block tridiagonal equations, with more modes each time until the highest are empty.
  [[nodiscard]] std::vector<double> steady_state(const Controls& controls,
                                                 const Extent& extent) const override {
    const std::size_t cells = shells_.cells();
    ModeEquations equations(model_, shells_, modes_);
    equations.set_instant({controls, extent.half_width, 0, extent.middle});
    std::size_t pinned = lowest_cell(equations.drift());
    std::vector<double> state;
    BlockTridiagonal factors;
    for (std::size_t modes = fewest_modes_;;
         modes = std::min(modes + 3 + modes / 4, modes_.size())) {
      interruption_point();
      factors.factor(modes, [&](std::size_t n) { return equations.steady_rows(n, pinned); });
      state.assign(modes * cells, 0);
      state[pinned] = 1;
      factors.solve(state);
      const double total = mass(state);
      for (double& value : state) value /= total;
      const auto fullest = static_cast<std::size_t>(
          std::max_element(state.data(), state.data() + cells) - state.data());
      const bool well_pinned = state[pinned] > least_pinned_density * state[fullest];
      if (modes_wanted(state) <= modes && (well_pinned || modes == modes_.size())) break;
      pinned = fullest;
    }
    state.resize(modes_.size() * cells);
    return state;
  }

  [[nodiscard]] std::vector<double> nodes() const override { return shells_.nodes(); }

  [[nodiscard]] std::vector<double> at_nodes(Vec vector) const override {
    const Entries<const double> entries(vector);
    const std::size_t cells = shells_.cells();
    std::vector<double> masses(6 * cells);
    for (std::size_t row = 0; row < 6; ++row)
      shells_.stencils(row / 3).at_nodes[row % 3].add_product(1, &entries.values()[row / 3 * cells],
                                                              &masses[row * cells]);
    return masses;
  }

  [[nodiscard]] ErrorIndicator error_indicator(std::span<const double> state) const override {
    const std::size_t cells = shells_.cells();
    ErrorIndicator found;
    for (std::size_t mode = 0; mode < 2; ++mode) {
      std::vector<double> halves(cells);
      shells_.stencils(mode).face_dissipation.add_product(1, &state[mode * cells], halves.data());
      for (const double half : halves) found.sawtooth += 2 * std::abs(half);
    }
    const auto mass_from = [&](std::size_t first) {
      return mass_at_end((state[first] + state[first + 1]) * shells_.spacing(), cells);
    };
    found.at_ends = {shells_.whole_line() ? mass_from(0) : 0, mass_from(cells - 2)};
    return found;
  }

  /// A truncated series of modes dips below zero in places. Those bins count as empty, and the
  /// others at that position are scaled to keep its mass.
  [[nodiscard]] Histogram joint_distribution(std::span<const double> state,
                                             const Range& span) const override {
    const std::size_t cells = shells_.cells();
    const Lattice lattice{
        {{span, std::clamp(bins_per_cell * cells, fewest_position_bins, most_position_bins)},
         {propulsion_span(model_), propulsion_bins}}};
    const std::size_t places = lattice.axes[0].cells;
    const std::size_t bins = lattice.axes[1].cells;
    const std::size_t modes = modes_wanted(state);
    std::vector<std::vector<double>> masses(places, std::vector<double>(modes));
    for (std::size_t n = 0; n < modes; ++n) {
      const auto cumulative = shells_.cumulative(state.subspan(n * cells, cells), n);
      double below = 0;
      for (std::size_t i = 0; i < places; ++i) {
        const double up_to = cumulative(
            shells_.y_at(static_cast<double>(cells * (i + 1)) / static_cast<double>(places)));
        masses[i][n] = up_to - std::exchange(below, up_to);
      }
    }
    std::vector<double> weights(places * bins);
    for (std::size_t bin = 0; bin < bins; ++bin) {
      const std::vector<double> shapes =
          mode_shapes(model_, modes, lattice.axes[1].at(static_cast<double>(bin) + 0.5));
      for (std::size_t i = 0; i < places; ++i)
        weights[i * bins + bin] =
            std::max(std::inner_product(shapes.begin(), shapes.end(), masses[i].begin(), 0.0), 0.0);
    }
    for (std::size_t i = 0; i < places; ++i) {
      const std::span<double> row(&weights[i * bins], bins);
      const double sum = std::accumulate(row.begin(), row.end(), 1e-300);
      for (double& weight : row) weight = weight / sum * std::max(masses[i][0], 0.0);
    }
    return {lattice, std::move(weights)};
  }

  [[nodiscard]] std::vector<double> isotropic_state(std::span<const double> masses) const override {
    std::vector<double> state(modes_.size() * shells_.cells());
    std::ranges::transform(masses, state.begin(),
                           [&](double mass) { return mass / shells_.spacing(); });
    return state;
  }

  [[nodiscard]] std::vector<double> cell_masses(std::span<const double> state) const override {
    std::vector<double> masses(shells_.cells());
    for (std::size_t i = 0; i < masses.size(); ++i) masses[i] = state[i] * shells_.spacing();
    return masses;
  }

  [[nodiscard]] double mass(std::span<const double> state) const override {
    const std::span<const double> all_directions = state.first(shells_.cells());
    return std::accumulate(all_directions.begin(), all_directions.end(), 0.0) * shells_.spacing();
  }

  [[nodiscard]] std::vector<double> density_on(const Grid& grid, std::span<const double> state,
                                               double half_width) const override {
    const std::size_t cells = shells_.cells();
    std::vector<double> surplus(cells);  // of the swimmers that move outward over the others
    for (std::size_t n = 1; n < modes_.size(); n += 2) {
      for (std::size_t i = 0; i < cells; ++i)
        surplus[i] += modes_[n].outward_surplus * state[n * cells + i];
    }
    const auto total_below = shells_.cumulative(state.first(cells), 0);
    const auto surplus_below = shells_.cumulative(surplus, 1);
    const auto up_to = [&](double r) {
      const double both = total_below(r / half_width);
      const double difference = surplus_below(r / half_width);
      return OutAndIn{(both + difference) / 2, (both - difference) / 2};
    };
    return shells_.whole_line() ? density_from_cumulative(grid, up_to)
                                : symmetric_density(grid, up_to);
  }

 private:
  /// The number of modes that hold anything, and about an eighth more if the highest are not empty.
  [[nodiscard]] std::size_t modes_wanted(std::span<const double> state) const {
    const std::size_t cells = shells_.cells();
    const auto size_of = [&](std::size_t mode) {
      double sum = 0;
      for (const double value : state.subspan(mode * cells, cells)) sum += std::abs(value);
      return sum * shells_.spacing();
    };
    std::size_t held = state.size() / cells;
    while (held > fewest_modes_ && size_of(held - 1) == 0) --held;
    for (std::size_t mode = held - spare_modes; mode < held; ++mode) {
      if (held == modes_.size() && held > fewest_modes_ && size_of(mode) > overfull_mode) {
        throw ModesFilled(
            fmt::format("the PDE has filled its {} modes of the propulsion on {} cells. Raise "
                        "grid.mesh_cells or grid.modes.",
                        held, cells));
      }
      if (size_of(mode) > empty_mode) return std::min(held + 3 + held / 8, modes_.size());
    }
    return held;
  }

  Model model_;
  Shells shells_;
  std::vector<PropulsionMode> modes_;
  std::size_t fewest_modes_;
  std::size_t in_use_ = fewest_modes_;
  ModeEquations equations_{model_, shells_, modes_};
  StageSolver stages_{shells_.cells(), modes_.size()};
  std::vector<std::vector<double>> moment_weights_;
  PetscOwner<DM, DMDestroy> layout_;
};

}  // namespace

std::unique_ptr<Scheme> make_radial_scheme(const Model& model, const Resolution& mesh) {
  return std::make_unique<RadialScheme>(model, mesh);
}

}  // namespace tumble
