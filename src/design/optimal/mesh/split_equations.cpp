#include "design/optimal/mesh/split_equations.hpp"

#include <algorithm>
#include <cmath>

namespace tumble {
namespace {

/// These are lower than the PDE's weights. Here they apply to the extremes of the controls at all
/// times, and on a coarse mesh, where dissipation costs more accuracy.
constexpr ArtificialDissipation design_dissipation{.drift_change_weight = 4, .drift_weight = 1};

std::vector<double> inner_faces(const Shells& shells) {
  return spaced_values(shells.y_at(0), shells.y_at(static_cast<double>(shells.cells() - 1)),
                       shells.cells(), false);
}

/// Couples the modes of a pair to each other, and to those of the pairs below and above it.
Pair coupled(const ModeCoupling<Pair>& coupling, Pair below, Pair own, Pair above) {
  return coupling(Pair{below[1], own[0]}, Pair{own[1], above[0]});
}

}  // namespace

SplitEquations::SplitEquations(const ControlTask& task, const DesignMesh& mesh)
    : task_(task),
      cells_(static_cast<std::ptrdiff_t>(mesh.cells)),
      half_width_(mesh.extent.half_width),
      added_diffusivity_(mesh.added_diffusivity),
      shells_(mesh.cells, model_.dimension(), !model_.symmetric()),
      differences_(mesh.extent.middle, half_width_, inner_faces(shells_)),
      face_values_(both_parities(shells_, &Shells::Stencils::face_value)),
      over_y_(both_parities(shells_, &Shells::Stencils::over_y)),
      over_y2_(both_parities(shells_, &Shells::Stencils::over_y2)),
      diffusion_(net_inflow({.diffusion = 1 / half_width_ / differences_.spacing})),
      dissipation_(net_inflow({.dissipation = dissipation()})),
      transposed_{net_inflow({.drift = std::vector(mesh.cells, half_width_ / differences_.spacing)})
                      .transposed(),
                  over_y_.transposed()} {
  std::vector<PropulsionMode> modes = propulsion_modes(model_, mesh.modes);
  modes.back().swimming.from_above = modes.back().turning.from_above = 0;  // the series ends here
  modes.resize(mesh.modes);  // an odd number of directions leaves the last pair with an empty mode
  const auto paired = [&](const ModeCoupling<double>& even, const ModeCoupling<double>& odd) {
    return ModeCoupling<Pair>{Pair{even.from_below, odd.from_below} / half_width_,
                              Pair{even.from_above, odd.from_above} / half_width_};
  };
  for (std::size_t n = 0; n < modes.size(); n += 2) {
    const PropulsionMode& even = modes[n];
    const PropulsionMode& odd = modes[n + 1];
    modes_.push_back({paired(even.swimming, odd.swimming), paired(even.turning, odd.turning),
                      Pair{even.angular_eigenvalue, odd.angular_eigenvalue} / square(half_width_),
                      Pair{even.tumbling, odd.tumbling},
                      Pair{even.decorrelation, odd.decorrelation}, odd.outward_surplus});
  }
}

/// The rate at which the cells gain by a flux. The coefficients are already divided by the spacing.
PairBand SplitEquations::net_inflow(const FluxCoefficients& coefficients) const {
  return both_parities(shells_, [&](const Shells::Stencils& stencils) {
    return net_outflow(-1, mode_flux(stencils, coefficients));
  });
}

/// The dissipation is fixed, so that the equations are smooth in the controls. It therefore allows
/// for both steady states, and for each of the trap's controls at either end of its range.
std::vector<double> SplitEquations::dissipation() const {
  const auto& [model, initial, target] = task_.transition;
  std::vector<Controls> likely{initial, target};
  for (const Control& control : trap_.controls()) {
    if (!task_.is_free(control)) continue;
    for (const double end : {task_.range(control).min, task_.range(control).max})
      likely.emplace_back(target)[control] =
          std::clamp(end, -task_.largest(control), task_.largest(control));
  }
  const double spacing = differences_.spacing;
  const double least_diffusivity =
      task_.is_free(diffusivity) ? 0 : std::min(initial[diffusivity], target[diffusivity]);
  const double given =
      ArtificialDissipation::from_diffusion(least_diffusivity + added_diffusivity_) / spacing -
      ArtificialDissipation::for_swimming(task_.largest(speed));
  std::vector<double> rates(shells_.cells());
  for (const Controls& c : likely) {
    const std::vector<double> drift = drifts(c)[0];
    for (std::size_t i = 0; i < drift.size(); ++i) {
      const double needed = design_dissipation.for_drift(drift, i) - given;
      if (std::isfinite(needed))
        rates[i] = std::max(rates[i], needed * shells_.per_length() / spacing);
    }
  }
  return rates;
}

Field SplitEquations::field_of(std::span<const double> rows) const {
  Field field(field_size());
  for (std::size_t pair = 0; pair < pairs(); ++pair) {
    const double* even = &rows[2 * pair * shells_.cells()];
    for (std::ptrdiff_t i = 0; i < cells_; ++i)
      field[first(pair) + i] = Pair{even[i], even[cells_ + i]};
  }
  return field;
}

Points SplitEquations::drifts(const Controls& c) const {
  const Points energies = trap_.energies_and_slopes(c, differences_.points);
  Points rows(energies.size(), std::vector<double>(shells_.cells()));
  for (std::size_t i = 0; i < rows.size(); ++i)
    differences_.find_drift(model_.mobility, energies[i], rows[i]);
  return rows;
}

void SplitEquations::factor(double time, const Controls& c, std::span<const double> drift,
                            std::span<PairBand> factors) const {
  constexpr std::ptrdiff_t half_bandwidth = PairBand::half_bandwidth;
  const double diffusion = time * (c[diffusivity] + added_diffusivity_);
  const double carrying = time / differences_.spacing;
  // The terms that all pairs share go into the first pair's matrix, which is completed last.
  for (std::ptrdiff_t i = 0; i < cells_; ++i) {
    const double in = carrying * drift[i];
    const double out = i + 1 < cells_ ? carrying * drift[i + 1] : 0;
    const Pair* __restrict inner = face_values_.row(i);
    const Pair* __restrict outer = face_values_.row(i + 1);
    const Pair* __restrict spreading = diffusion_.row(i);
    const Pair* __restrict damped = dissipation_.row(i);
    Pair* __restrict row = factors[0].row(i);
    for (std::ptrdiff_t k = -half_bandwidth; k <= half_bandwidth; ++k) {
      const Pair leaving = k > -half_bandwidth ? out * outer[k - 1] : Pair{};
      row[k] = leaving - in * inner[k] - diffusion * spreading[k] - time * damped[k];
    }
  }
  for (std::size_t pair = pairs(); pair-- > 0;) {
    const PairOfModes& modes = modes_[pair];
    const Pair diagonal = 1 + time * modes.decay(c[tumble_rate], model_.decorrelation_rate(c));
    const Pair angular_diffusion = diffusion * modes.angular_eigenvalue;
    const bool differs = pair > 0 || curved_;
    for (std::ptrdiff_t i = 0; i < cells_; ++i) {
      Pair* row = factors[pair].row(i);
      const Pair* common = factors[0].row(i);
      const Pair* __restrict over_y2 = over_y2_.row(i);
      if (differs) {
        for (std::ptrdiff_t k = -half_bandwidth; k <= half_bandwidth; ++k)
          row[k] = common[k] + angular_diffusion * over_y2[k];
      }
      row[0] += diagonal;
    }
    factors[pair].factor();
  }
}

void SplitEquations::find_faces(const Pair* state, Pair* faces) const {
  for (std::size_t pair = 0; pair < pairs(); ++pair)
    face_values_.multiply(state + first(pair), faces + first(pair));
}

void SplitEquations::swim(const Pair* state, const Pair* faces, Field& rate,
                          std::array<Field, 2>& work) const {
  const double per_length = shells_.per_length();
  for (std::size_t pair = 0; pair < pairs(); ++pair) {
    const std::ptrdiff_t begin = first(pair);
    for (std::ptrdiff_t i = begin; i < begin + cells_; ++i) {
      work[0][i] = per_length * (faces[i] - faces[i + 1]);
      rate[i] = Pair{};
    }
    if (curved_) over_y_.multiply(state + begin, &work[1][begin]);
  }
  for (std::size_t way = 0; way < (curved_ ? 2 : 1); ++way) {
    for (std::size_t pair = 0; pair < pairs(); ++pair) {
      // The first and the last pair stand in for their missing neighbours, with a weight of zero.
      const Pair* own = &work[way][first(pair)];
      const Pair* below = &work[way][first(pair > 0 ? pair - 1 : pair)];
      const Pair* above = &work[way][first(std::min(pair + 1, pairs() - 1))];
      const ModeCoupling<Pair> coupling = modes_[pair].*couplings[way];
      Pair* __restrict sum = &rate[first(pair)];
      for (std::ptrdiff_t i = 0; i < cells_; ++i)
        sum[i] += coupled(coupling, below[i], own[i], above[i]);
    }
  }
}

void SplitEquations::swim_transposed(const Field& adjoint, Field& result,
                                     std::array<Field, 2>& work) const {
  for (std::size_t way = 0; way < (curved_ ? 2 : 1); ++way) {
    for (std::size_t pair = 0; pair < pairs(); ++pair) {
      const std::size_t lower = pair > 0 ? pair - 1 : pair;
      const std::size_t upper = std::min(pair + 1, pairs() - 1);
      const auto of = [&](std::size_t other) { return modes_[other].*couplings[way]; };
      const ModeCoupling<Pair> coupling{
          Pair{lower < pair ? of(lower).from_above[1] : 0, of(pair).from_above[0]},
          Pair{of(pair).from_below[1], upper > pair ? of(upper).from_below[0] : 0}};
      const Pair* own = &adjoint[first(pair)];
      const Pair* below = &adjoint[first(lower)];
      const Pair* above = &adjoint[first(upper)];
      Pair* __restrict mixed = &work[0][first(0)];
      for (std::ptrdiff_t i = 0; i < cells_; ++i)
        mixed[i] = coupled(coupling, below[i], own[i], above[i]);
      transposed_[way].multiply(mixed, &(way == 0 ? result : work[1])[first(pair)]);
    }
  }
  for (std::size_t i = 0; curved_ && i < result.size(); ++i) result[i] += work[1][i];
}

void SplitEquations::add_gradient(double time, const Controls& c, const Field& adjoint,
                                  const Pair* state, const Pair* faces, std::span<double> by_drift,
                                  Controls& by_controls, Field& work) const {
  const double carrying = time / differences_.spacing;
  // Behind a lag, even a control that is not free depends on the duration if it has to change.
  const bool diffusivity_varies =
      task_.is_free(diffusivity) ||
      (task_.response_time > 0 &&
       task_.range(diffusivity).min != task_.transition.initial[diffusivity]);
  Pair by_diffusion{};
  Pair by_tumbling{};
  Pair by_decorrelation{};
  for (std::size_t pair = 0; pair < pairs(); ++pair) {
    const std::ptrdiff_t begin = first(pair);
    const Pair* weights = &adjoint[begin];
    const auto weighted = [&](const Pair* values) {
      Pair sum{};
      for (std::ptrdiff_t i = 0; i < cells_; ++i) sum += weights[i] * values[i];
      return sum;
    };
    for (std::ptrdiff_t i = 0; i < cells_; ++i) {
      const Pair both = (weights[i] - weights[i - 1]) * faces[begin + i];
      by_drift[i] += carrying * (both[0] + both[1]);
    }
    const Pair overlap = weighted(state + begin);
    by_tumbling -= modes_[pair].tumbling * overlap;
    by_decorrelation -= modes_[pair].decorrelation * overlap;
    if (!diffusivity_varies) continue;
    diffusion_.multiply(state + begin, &work[begin]);
    by_diffusion += weighted(&work[begin]);
    over_y2_.multiply(state + begin, &work[begin]);
    by_diffusion -= modes_[pair].angular_eigenvalue * weighted(&work[begin]);
  }
  by_controls[diffusivity] += time * (by_diffusion[0] + by_diffusion[1]);
  by_controls[tumble_rate] += time * (by_tumbling[0] + by_tumbling[1]);
  model_.add_decorrelation_gradient(c, time * (by_decorrelation[0] + by_decorrelation[1]),
                                    by_controls);
}

}  // namespace tumble
