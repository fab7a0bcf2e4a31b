#include "pde/plane/functionals.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "parallel/petsc.hpp"
#include "pde/plane/resampling.hpp"

namespace tumble {

FunctionalValues PlaneFunctionals::of(Vec vector) const {
  return marginals_of(mesh_, patch_, Entries<const double>(vector).values()).values;
}

/// It leaves out the cells where, at this instant, the drift is capped or the energy is near its
/// cut-off. They hold only numerical errors, which a steep wall would magnify.
double PlaneFunctionals::mean_of(const std::vector<double>& energies, const Instant& now,
                                 const FunctionalValues& values) const {
  constexpr double near_cut_off = 1e-10 * PlaneDrift::highest_energy;
  drift_.set_instant(now);
  std::array<double, 2> sums{};
  patch_.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    if (drift_.capped(i, j) || !(std::abs(energies[cell]) < near_cut_off)) return;
    sums[0] += values[3 * cell] * energies[cell];
    sums[1] += values[3 * cell];
  });
  team_.ranks.sum(sums);
  return sums[0] / sums[1];
}

/// The change of U in each cell.
std::vector<double> PlaneFunctionals::changes(const Controls& from, const Controls& to,
                                              double middle) const {
  const Points points = mesh_.points(patch_, middle);
  std::vector<double> energies = model_.energies(to, points);
  std::ranges::transform(energies, model_.energies(from, points), energies.begin(), std::minus());
  return energies;
}

double PlaneFunctionals::energy(const Instant& now, const FunctionalValues& values) const {
  return mean_of(model_.energies(now.controls, mesh_.points(patch_, now.middle)), now, values);
}

double PlaneFunctionals::work_of_jump(const Controls& before, const Instant& now,
                                      const FunctionalValues& values) const {
  Instant shaping = now;  // the tails are real up to the walls that have shaped them
  shaping.controls = before;
  return mean_of(changes(before, now.controls, now.middle), shaping, values);
}

double PlaneFunctionals::energy_after_jump(const Controls& before, const Instant& now,
                                           const FunctionalValues& values) const {
  Instant shaping = now;
  shaping.controls = before;
  return energy(shaping, values) + work_of_jump(before, now, values);
}

double PlaneFunctionals::propulsion_power(const Instant& now,
                                          const FunctionalValues& values) const {
  const double v = now.controls[speed];
  if (v == 0) return 0;
  drift_.set_instant(now);
  double along = 0;  // the mean of e . (-mu grad U)
  patch_.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    const std::size_t n = drift_.index(i, j);
    along += values[3 * cell + 1] * (drift_.at_cells(0)[n] + now.velocity) +
             values[3 * cell + 2] * drift_.at_cells(1)[n];
  });
  team_.ranks.sum(std::span(&along, 1));
  return v * (v + along) / model_.mobility;
}

/// The trap's power is a central difference in time, so it needs no derivative by any control.
Power PlaneFunctionals::power_during(const Stride& stride) const {
  // As a part of the stride, the difference's step balances truncation against rounding.
  static constexpr double difference_step = 1e-3;
  // The controls are nearly linear over a stride that is 1/8 of the piece for each of its terms.
  constexpr double strides_per_term = 8;
  const Protocol& protocol = stride.protocol;
  const auto add_power = [this, &stride, &protocol](double t, double weight, Works& sum) {
    const Instant now = stride.instant(t);
    const FunctionalValues values = stride.functionals.at(t);
    sum.propulsion += weight * propulsion_power(now, values);
    if (!protocol.trap_varies(stride.piece)) return;
    const double step = difference_step * stride.length();
    Controls change;
    for (const Control& control : model_.trap_controls())
      change[control] = step * protocol.slope(control, stride.piece, t);
    sum.trap +=
        weight *
        mean_of(changes(now.controls - change, now.controls + change, now.middle), now, values) /
        (2 * step);
  };
  const auto terms = static_cast<double>(protocol.terms(stride.piece));
  return {add_power, strides_per_term * stride.length() * terms <
                         protocol.end(stride.piece) - protocol.begin(stride.piece)};
}

void PlaneFunctionals::record_moments(const Instant& now, const PatchField& marginals,
                                      PdeResult& result) const {
  const std::array middle{mesh_.axes[0].span.middle(), mesh_.axes[1].span.middle()};
  // The means of x, y and r^2 about the mesh's middle, and that of r^4 about the origin.
  std::array<double, 4> sums{};
  patch_.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    const double x = mesh_.axes[0].centre(i);
    const double y = mesh_.axes[1].centre(j);
    const std::array powers{x - middle[0], y - middle[1],
                            square(x - middle[0]) + square(y - middle[1]),
                            square(square(x + now.middle) + square(y))};
    for (std::size_t n = 0; n < sums.size(); ++n) sums[n] += marginals.values[3 * cell] * powers[n];
  });
  team_.ranks.sum(sums);
  result.mass.push_back(total_of(team_, marginals));
  result.mean_position.insert(result.mean_position.end(),
                              {now.middle + middle[0] + sums[0], middle[1] + sums[1]});
  result.variance.push_back(sums[2] - square(sums[0]) - square(sums[1]));
  result.fourth_moment.push_back(sums[3]);
}

}  // namespace tumble
