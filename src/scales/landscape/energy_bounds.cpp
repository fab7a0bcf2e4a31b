#include "scales/landscape/energy_bounds.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// A search gives up beyond this many cells at a time, which is after some tens of milliseconds.
constexpr std::size_t most_open_cells = 4096;

/// In kT, how far the energy is taken to fall at most between samples. A larger value is safer, but
/// takes more bisection around each removable singularity.
constexpr double deepest_unsampled_dip = 50;

/// A range that is narrower than this, relative to its ends, has only a few hundred numbers left.
constexpr double narrowest_range = 1e-13;

bool may_jump(const Program& program) {
  return std::ranges::any_of(program.instructions(), [](const Program::Instruction& step) {
    return step.operation == Operation::less || step.operation == Operation::equal ||
           step.operation == Operation::sign || step.operation == Operation::floor;
  });
}

}  // namespace

void EnergyCell::add_halves_to(std::vector<Box>& boxes) const {
  boxes.emplace_back(box)[steepest].max = box[steepest].middle();
  boxes.emplace_back(box)[steepest].min = box[steepest].middle();
}

EnergyBounds::EnergyBounds(const Model& model, const Controls& c, double temperature, double scale)
    : model_(model),
      controls_(c),
      temperature_(temperature),
      scale_(scale),
      continuous_(!may_jump(model.potential()->programs().energy)) {
  model.potential()->programs().energy.find_coefficients(c.values, energy_coefficients_);
  model.potential()->programs().gradient.find_coefficients(c.values, gradient_coefficients_);
}

EnergyBounds::EnergyBounds(const Model& model, const Controls& c, double temperature,
                           const Box& box)
    : EnergyBounds(model, c, temperature, std::ranges::max(box, {}, &Range::width).width()) {
  continuous_ = true;
}

std::vector<EnergyCell> EnergyBounds::cells(std::vector<Box> boxes) const {
  Points middles(coordinates_.axes());
  for (const Box& box : boxes) {
    const Place middle = middle_of(box);
    for (std::size_t axis = 0; axis < box.size(); ++axis) middles[axis].push_back(middle[axis]);
  }
  const std::vector<double> at_middles = energies(middles);
  std::vector<EnergyCell> found;
  found.reserve(boxes.size());
  for (std::size_t i = 0; i < boxes.size(); ++i)
    enclose(found.emplace_back(EnergyCell{std::move(boxes[i]), {}, at_middles[i]}));
  return found;
}

/// Intersects the natural interval extension of the formula with the mean value form, which is
/// closer in a small cell. Where a 0/0 leaves no lower bound, samples stand in for one.
void EnergyBounds::enclose(EnergyCell& cell) const {
  const PotentialTrap::Programs& programs = model_.potential()->programs();
  const Box& box = cell.box;
  const std::vector<Range> slopes = programs.gradient.enclose(gradient_coefficients_, box);
  cell.energies = programs.energy.enclose(energy_coefficients_, box)[0];
  cell.may_be_stationary = true;
  double rise = 0;
  std::pair<double, double> steepest{-1, 0};
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    const double width = box[axis].width();
    cell.may_be_stationary = cell.may_be_stationary && slopes[axis].contains(0);
    if (width == 0) continue;
    const double along = std::max(-slopes[axis].min, slopes[axis].max) * width * off_centre;
    rise += along;
    // A jump shows in no slope, so then the widest axis is halved.
    const std::pair candidate{continuous_ ? along : 0, width};
    if (!can_be_halved(box[axis]) || candidate <= steepest) continue;
    steepest = candidate;
    cell.steepest = axis;
  }
  const bool is_defined = std::isfinite(cell.at_middle);
  if (continuous_ && is_defined) {
    cell.energies = {std::max(cell.energies.min, cell.at_middle - rise),
                     std::min(cell.energies.max, cell.at_middle + rise)};
  }
  const bool unbounded = cell.energies.min == -HUGE_VAL;
  if (!unbounded && (is_defined || cell.energies.min == HUGE_VAL)) return;
  if (!is_small(box)) {
    cell.steepest =
        static_cast<std::size_t>(std::ranges::max_element(box, {}, &Range::width) - box.begin());
    return;
  }
  Lattice samples;
  for (const Range& span : box) samples.axes.push_back({span, 4});
  const auto [least, most] = std::ranges::minmax(energies(samples.points(off_centre)));
  if (least == HUGE_VAL) {
    cell.energies = {HUGE_VAL, HUGE_VAL};
  } else if (unbounded) {
    // Between the samples it is taken to fall by no more than their range.
    cell.energies = {least - std::min(deepest_unsampled_dip * temperature_, most - least), most};
  }
}

bool EnergyBounds::is_small(const Box& box) const {
  const double distance = distance_between(middle_of(box), Place(box.size()));
  const double allowed = distance > scale_ ? distance / 3 : scale_ / 16;
  return std::ranges::all_of(box, [&](const Range& span) { return span.width() < allowed; });
}

bool EnergyBounds::can_be_halved(const Range& span) const {
  return span.width() > narrowest_range * std::max({scale_, -span.min, span.max});
}

std::vector<EnergyCell> EnergyBounds::bisect(
    const Box& region, const std::function<bool(const EnergyCell&)>& wanted) const {
  for (std::vector<Box> boxes{region}; !boxes.empty();) {
    interruption_point();
    std::vector<EnergyCell> open = cells(std::move(boxes));
    // The lowest come first, since they may rule others out.
    std::ranges::stable_sort(open, {}, &EnergyCell::at_middle);
    std::erase_if(open, [&](const EnergyCell& cell) {
      return !wanted(cell) || !can_be_halved(cell.box[cell.steepest]);
    });
    if (open.size() > most_open_cells) return open;
    boxes.clear();
    for (const EnergyCell& cell : open) cell.add_halves_to(boxes);
  }
  return {};
}

}  // namespace tumble
