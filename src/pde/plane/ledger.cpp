#include "pde/plane/ledger.hpp"

#include <algorithm>
#include <functional>

#include "numerics/quadrature.hpp"
#include "parallel/petsc.hpp"
#include "pde/plane/resampling.hpp"

namespace tumble {

PlaneLedger::PlaneLedger(const PlaneTeam& team, const Protocol& protocol, const PlaneMesh& mesh)
    : team_(team),
      protocol_(protocol),
      model_(protocol.transition().model),
      mesh_(mesh),
      patch_(team.patch_of(mesh.cells())),
      drift_(team, model_, mesh) {}

Readings PlaneLedger::read(Vec vector) const {
  return marginals_of(mesh_, patch_, Entries<const double>(vector).values()).values;
}

/// It leaves out the cells where the drift is capped or the wall is cut off: a steep wall would
/// magnify their errors.
double PlaneLedger::mean_of(const std::vector<double>& values, const Readings& readings) const {
  std::array<double, 2> sums{};
  patch_.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    if (drift_.capped(i, j) || !(std::abs(values[cell]) < 1e-10 * PlaneDrift::highest_energy))
      return;
    sums[0] += readings[3 * cell] * values[cell];
    sums[1] += readings[3 * cell];
  });
  team_.ranks.sum(sums);
  return sums[0] / sums[1];
}

double PlaneLedger::energy(const Instant& instant, const Readings& readings) const {
  drift_.set_instant(instant);
  return mean_of(model_.energies(instant.controls, mesh_.points(patch_, instant.middle)), readings);
}

double PlaneLedger::work_of_jump(const Instant& instant, std::size_t piece,
                                 const Readings& readings) const {
  Instant before = instant;
  before.controls = protocol_.before(piece);
  drift_.set_instant(before);  // the tails are real up to the walls that have shaped them
  const Points points = mesh_.points(patch_, instant.middle);
  std::vector<double> changes = model_.energies(instant.controls, points);
  std::ranges::transform(changes, model_.energies(before.controls, points), changes.begin(),
                         std::minus());
  return mean_of(changes, readings);
}

double PlaneLedger::power(const Instant& instant, const Readings& readings) const {
  const double v = instant.controls[speed];
  if (v == 0) return 0;
  drift_.set_instant(instant);
  double along = 0;  // the mean of e . f
  patch_.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    const std::size_t n = drift_.index(i, j);
    along += readings[3 * cell + 1] * (drift_.at_cells(0)[n] + instant.velocity) +
             readings[3 * cell + 2] * drift_.at_cells(1)[n];
  });
  team_.ranks.sum(std::span(&along, 1));
  return v * (v + along) / model_.mobility;
}

/// The trap's power is a central difference in time, so it needs no derivative by any control.
Works PlaneLedger::works_along(const SampleCurve& curve, const Schedule& schedule,
                               std::size_t piece) const {
  const double step = curve.end - curve.begin;
  const double length = protocol_.end(piece) - protocol_.begin(piece);
  const bool trap_varies = protocol_.trap_varies(piece);
  const bool short_step = 8 * step * static_cast<double>(protocol_.terms(piece)) < length;
  Works works;
  for (const auto& [u, weight] : short_step ? gauss_rule<3>() : gauss_rule<8>()) {
    const double t = curve.begin + u * step;
    const Instant now = schedule(t);
    const Readings readings = curve.at(t);
    works.propulsion += weight * step * power(now, readings);
    if (!trap_varies) continue;
    constexpr double nudge = 1e-3;  // of the step
    const Points points = mesh_.points(patch_, now.middle);
    const auto energies = [&](double sign) {
      Controls c = now.controls;
      for (const Control& control : model_.trap_controls())
        c[control] += sign * nudge * step * protocol_.slope(control, piece, t);
      return model_.energies(c, points);
    };
    std::vector<double> changes = energies(1);
    std::ranges::transform(changes, energies(-1), changes.begin(), std::minus());
    drift_.set_instant(now);
    works.trap += weight * mean_of(changes, readings) / (2 * nudge);
  }
  return works;
}

PlaneMoments PlaneLedger::moments(const Instant& instant, const Readings& readings) const {
  const std::array middle{mesh_.axes[0].span.middle(), mesh_.axes[1].span.middle()};
  std::array<double, 4>
      sums{};  // about that: x, y and the square; and the fourth power about the origin
  patch_.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    const double x = mesh_.axes[0].centre(i);
    const double y = mesh_.axes[1].centre(j);
    const std::array powers{x - middle[0], y - middle[1],
                            square(x - middle[0]) + square(y - middle[1]),
                            square(square(x + instant.middle) + square(y))};
    for (std::size_t n = 0; n < sums.size(); ++n) sums[n] += readings[3 * cell] * powers[n];
  });
  team_.ranks.sum(sums);
  return {total_of(team_, {patch_, 3, readings}),
          {instant.middle + middle[0] + sums[0], middle[1] + sums[1]},
          sums[2] - square(sums[0]) - square(sums[1]),
          sums[3]};
}

}  // namespace tumble
