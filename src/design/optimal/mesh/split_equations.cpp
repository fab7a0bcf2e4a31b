#include "design/optimal/mesh/split_equations.hpp"

#include <algorithm>
#include <cmath>

namespace tumble {
namespace {

PairBand both_parities(const Shells& shells, Band Shells::Stencils::*stencil) {
  return tumble::both_parities(
      [&](std::size_t parity) { return shells.stencils(parity).*stencil; });
}

std::vector<double> inner_faces(const Shells& shells) {
  return spaced_values(shells.y_at(0), shells.y_at(static_cast<double>(shells.cells() - 1)),
                       shells.cells(), false);
}

bool lags(const ControlTask& task, const Control& control) {
  const double last =
      task.settings.ranges[control]
          .value_or(Range{task.transition.target[control], task.transition.target[control]})
          .min;
  return task.response_time > 0 && last != task.transition.initial[control];
}

PotentialTrap as_potential(const Model& model) {
  return model.potential() != nullptr
             ? *model.potential()
             : PotentialTrap(std::get<QuarticTrap>(model.trap).formula(), 1);
}

}  // namespace

SplitEquations::SplitEquations(const ControlTask& task, const DesignMesh& mesh)
    : task_(task),
      model_(task.model()),
      trap_(as_potential(model_)),
      cells_(static_cast<std::ptrdiff_t>(mesh.cells)),
      half_width_(mesh.extent.half_width),
      blur_(mesh.blur),
      curved_(model_.dimension() > 1),
      shells_(mesh.cells, model_.dimension(), !model_.symmetric()),
      differences_(mesh.extent.middle, half_width_, inner_faces(shells_)),
      face_values_(both_parities(shells_, &Shells::Stencils::face_value)),
      over_y_(both_parities(shells_, &Shells::Stencils::over_y)),
      over_y2_(both_parities(shells_, &Shells::Stencils::over_y2)),
      diffusion_(inflow(both_parities(shells_, &Shells::Stencils::face_slope),
                        std::vector(mesh.cells, -1 / half_width_))),
      damping_(inflow(both_parities(shells_, &Shells::Stencils::face_dissipation), damping())),
      transposed_{inflow(face_values_, std::vector(mesh.cells, half_width_)).transposed(),
                  over_y_.transposed()} {
  const std::vector<PropulsionMode> modes = propulsion_modes(model_, mesh.modes);
  for (std::size_t n = 0; n < modes.size(); n += 2) {
    const auto pair = [&](double PropulsionMode::*member) {
      return Pair{modes[n].*member, modes[n + 1].*member};
    };
    modes_.push_back({{pair(&PropulsionMode::from_below) / half_width_,
                       pair(&PropulsionMode::turn_from_below) / half_width_},
                      {pair(&PropulsionMode::from_above) / half_width_,
                       pair(&PropulsionMode::turn_from_above) / half_width_},
                      pair(&PropulsionMode::angular_stiffness) / square(half_width_),
                      Pair{n > 0 ? 1.0 : 0.0, 1},
                      pair(&PropulsionMode::wandering),
                      modes[n + 1].outward_surplus});
  }
}

/// The rate at which the cells gain by a flux that has a velocity for each face.
PairBand SplitEquations::inflow(const PairBand& flux, std::span<const double> factors) const {
  PairBand result(cells_);
  for (std::ptrdiff_t i = 0; i < cells_; ++i) {
    for (std::ptrdiff_t k = -PairBand::half_bandwidth; k < PairBand::half_bandwidth; ++k) {
      const Pair through = factors[i] / differences_.spacing * flux.row(i)[k];
      result.row(i)[k] += through;
      if (i > 0) result.row(i - 1)[k + 1] -= through;
    }
  }
  return result;
}

/// Of a sawtooth, where diffusion is too weak for that. It is fixed, so that the equations are
/// smooth in the controls, and so it allows for each control at either end of its range.
std::vector<double> SplitEquations::damping() const {
  const auto& [model, initial, target] = task_.transition;
  std::vector<Controls> likely{initial, target};
  for (const Control& control : trap_.controls()) {
    if (!task_.is_free(control)) continue;
    const Range& range = task_.settings.ranges[control].value();
    for (const double end : {range.min, range.max})
      likely.emplace_back(target)[control] =
          std::clamp(end, -task_.largest(control), task_.largest(control));
  }
  const double spacing = differences_.spacing;
  const double diffusion = std::min(initial[diffusivity], target[diffusivity]) + blur_;
  const double given =
      7 * (task_.is_free(diffusivity) ? blur_ : diffusion) / spacing - 0.2 * task_.largest(speed);
  std::vector<double> velocities(shells_.cells());
  for (const Controls& c : likely) {
    const std::vector<double> drift = drifts(c)[0];
    for (std::size_t i = 0; i < drift.size(); ++i) {
      const std::size_t next = std::max<std::size_t>(i, 1);
      const double needed =
          4 * std::abs(drift[next] - drift[next - 1]) + std::abs(drift[i]) - given;
      if (std::isfinite(needed))
        velocities[i] = std::max(velocities[i], needed * shells_.per_length());
    }
  }
  return velocities;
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
  const double diffusion = time * (c[diffusivity] + blur_);
  const double carrying = time / differences_.spacing;
  for (std::ptrdiff_t i = 0; i < cells_; ++i) {
    const double in = carrying * drift[i];
    const double out = i + 1 < cells_ ? carrying * drift[i + 1] : 0;
    const Pair* __restrict inner = face_values_.row(i);
    const Pair* __restrict outer = face_values_.row(i + 1) - 1;  // a face's row ends with a zero
    const Pair* __restrict spreading = diffusion_.row(i);
    const Pair* __restrict damped = damping_.row(i);
    Pair* __restrict row = factors[0].row(i);
    for (std::ptrdiff_t k = -half_bandwidth; k <= half_bandwidth; ++k)
      row[k] = out * outer[k] - in * inner[k] - diffusion * spreading[k] - time * damped[k];
  }
  for (std::size_t pair = pairs(); pair-- > 0;) {
    const PairOfModes& modes = modes_[pair];
    const Pair diagonal = 1 + time * (c[tumble_rate] * modes.tumbling +
                                      model_.decorrelation_rate(c) * modes.wandering);
    const Pair bending = diffusion * modes.angular_stiffness;
    Pair* entries = factors[pair].row(0) - half_bandwidth;
    const Pair* common = factors[0].row(0) - half_bandwidth;
    const Pair* __restrict over_y2 = over_y2_.row(0) - half_bandwidth;
    for (std::ptrdiff_t i = 0; (pair > 0 || curved_) && i < cells_ * PairBand::width; ++i)
      entries[i] = common[i] + bending * over_y2[i];
    for (std::ptrdiff_t i = 0; i < cells_; ++i) factors[pair].row(i)[0] += diagonal;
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
      // A pair that is not there has no weight, or stands for one that is empty.
      const Pair* own = &work[way][first(pair)];
      const Pair* below = &work[way][first(pair > 0 ? pair - 1 : pair)];
      const Pair* above = &work[way][first(std::min(pair + 1, pairs() - 1))];
      const Pair from_below = modes_[pair].from_below[way];
      const Pair from_above =
          modes_[pair].from_above[way] * Pair{1, pair + 1 < pairs() ? 1.0 : 0.0};
      Pair* __restrict sum = &rate[first(pair)];
      for (std::ptrdiff_t i = 0; i < cells_; ++i)
        sum[i] +=
            from_below * Pair{below[i][1], own[i][0]} + from_above * Pair{own[i][1], above[i][0]};
    }
  }
}

void SplitEquations::swim_transposed(const Field& adjoint, Field& result,
                                     std::array<Field, 2>& work) const {
  for (std::size_t way = 0; way < (curved_ ? 2 : 1); ++way) {
    for (std::size_t pair = 0; pair < pairs(); ++pair) {
      const std::size_t lower = pair > 0 ? pair - 1 : pair;
      const std::size_t upper = std::min(pair + 1, pairs() - 1);
      const Pair to_below{pair > 0 ? modes_[lower].from_above[way][1] : 0,
                          modes_[pair].from_above[way][0]};
      const Pair to_above{modes_[pair].from_below[way][1],
                          upper > pair ? modes_[upper].from_below[way][0] : 0};
      const Pair* own = &adjoint[first(pair)];
      const Pair* below = &adjoint[first(lower)];
      const Pair* above = &adjoint[first(upper)];
      Pair* __restrict mixed = &work[0][first(0)];
      for (std::ptrdiff_t i = 0; i < cells_; ++i)
        mixed[i] =
            to_below * Pair{below[i][1], own[i][0]} + to_above * Pair{own[i][1], above[i][0]};
      transposed_[way].multiply(mixed, &(way == 0 ? result : work[1])[first(pair)]);
    }
  }
  for (std::size_t i = 0; curved_ && i < result.size(); ++i) result[i] += work[1][i];
}

void SplitEquations::add_slopes(double time, const Controls& c, const Field& adjoint,
                                const Pair* state, const Pair* faces, std::span<double> by_drift,
                                Controls& by_controls, Field& work) const {
  const double carrying = time / differences_.spacing;
  Pair by_diffusion{};
  Pair by_tumbling{};
  Pair by_wandering{};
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
    const Pair held = weighted(state + begin);
    by_tumbling -= modes_[pair].tumbling * held;
    by_wandering -= modes_[pair].wandering * held;
    // Behind a lag, even a control that is not free depends on the duration.
    if (!task_.is_free(diffusivity) && !lags(task_, diffusivity)) continue;
    diffusion_.multiply(state + begin, &work[begin]);
    by_diffusion += weighted(&work[begin]);
    over_y2_.multiply(state + begin, &work[begin]);
    by_diffusion -= modes_[pair].angular_stiffness * weighted(&work[begin]);
  }
  by_controls[diffusivity] += time * (by_diffusion[0] + by_diffusion[1]);
  by_controls[tumble_rate] += time * (by_tumbling[0] + by_tumbling[1]);
  model_.add_decorrelation_gradient(c, time * (by_wandering[0] + by_wandering[1]), by_controls);
}

}  // namespace tumble
