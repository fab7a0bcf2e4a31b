#include "scales/regularity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/error.hpp"

namespace tumble {
namespace {

constexpr std::size_t samples_on_a_line = 4000;

/// A wall shields a singular point if it spans so many of those samples. The particles' steps would
/// cross a thinner one.
constexpr std::size_t shielding_samples = 6;

constexpr double negligible_jump = 1e-8;  ///< in kT

/// The potential at equal steps along a line that is parallel to an axis.
class Transect {
 public:
  Transect(const Model& model, const Controls& c, const Accessible& accessible,
           const Place& through, std::size_t axis, const Range& span, std::size_t count)
      : model_(model), axis_(axis), highest_energy_(accessible.highest_energy) {
    for (const double place : through) points_.emplace_back(count, place);
    points_[axis] = Lattice{{{span, count}}}.points(off_centre)[0];
    energies_ = model.energies(c, points_);
    const std::vector<double> slopes = model.potential()->gradients(c, points_)[axis];
    for (std::size_t i = 0; i < count; ++i) {
      if (std::isfinite(energies_[i] + slopes[i]) || is_shielded(i)) continue;
      refuse(std::isfinite(energies_[i]) ? "the potential's force is not finite"
                                         : "the potential is not finite",
             i);
    }
    const double step = span.width() / static_cast<double>(count);
    misses_.resize(count);
    for (std::size_t i = 1; i < count; ++i) {
      const double mean = (energies_[i] - energies_[i - 1]) / step;
      const double rounding =
          (1e-14 * std::abs(energies_[i]) + negligible_jump * accessible.temperature) / step;
      const double miss = std::abs(mean - slopes[i]) + std::abs(mean - slopes[i - 1]) - rounding;
      misses_[i] = miss > 0 && std::isfinite(miss) ? miss : 0;
    }
  }

  /// By how much the force just before a sample is from what the two ends of that step say.
  [[nodiscard]] double miss(std::size_t i) const { return misses_[i]; }
  [[nodiscard]] double energy(std::size_t i) const { return energies_[i]; }
  [[nodiscard]] std::size_t worst() const {
    return static_cast<std::size_t>(std::max_element(misses_.begin() + 1, misses_.end()) -
                                    misses_.begin());
  }

  /// The steps whose misses stand out from those around them, the sharpest first.
  [[nodiscard]] std::vector<std::size_t> suspects() const {
    const auto contrast = [&](std::size_t i) {
      const double around = std::min(misses_[std::max<std::size_t>(i, 4) - 3],
                                     misses_[std::min(i + 3, misses_.size() - 1)]);
      return misses_[i] / (around + 1e-300);
    };
    std::vector<std::size_t> found;
    for (std::size_t i = 1; i < misses_.size(); ++i) {
      const bool peak = misses_[i] >= misses_[i - 1] &&
                        misses_[i] >= misses_[std::min(i + 1, misses_.size() - 1)];
      if (peak && contrast(i) > 1.5 && !is_shielded(i)) found.push_back(i);
    }
    std::ranges::stable_sort(found, std::greater(), contrast);
    found.resize(std::min<std::size_t>(found.size(), 12));
    return found;
  }

  [[nodiscard]] Range around(std::size_t i) const {
    const std::vector<double>& x = points_[axis_];
    const double step = x[1] - x[0];
    return {
        std::max(x[i] - 2 * step, model_.symmetric() ? 0.0 : -std::numeric_limits<double>::max()),
        x[i] + step};
  }

  [[noreturn]] void refuse(const char* fault, std::size_t i, double resolution = 0) const {
    Place place = place_at(points_, i);
    std::ranges::replace_if(
        place, [&](double x) { return std::abs(x) < resolution; }, 0);
    throw InputError(
        fmt::format("{} near {}, within or next to the ensemble's range. Make the formula finite "
                    "and continuous there, with a finite slope.",
                    fault, describe_place(model_, place)));
  }

 private:
  /// Whether all samples near this one are too high for a particle.
  [[nodiscard]] bool is_shielded(std::size_t i) const {
    const std::size_t end = std::min(i + shielding_samples + 1, energies_.size());
    return std::none_of(&energies_[i - std::min(i, shielding_samples)], energies_.data() + end,
                        [&](double energy) { return energy <= highest_energy_; });
  }

  const Model& model_;
  std::size_t axis_;
  double highest_energy_;
  Points points_;
  std::vector<double> energies_;
  std::vector<double> misses_;
};

/// On closing in, the miss vanishes where the potential is smooth, and stays as it is at a kink.
/// Where the force is not finite, it grows.
void require_regular_along(const Model& model, const Controls& c, const Accessible& accessible,
                           const Place& through, std::size_t axis) {
  const Range& span = accessible.box[axis];
  const Transect whole(model, c, accessible, through, axis, span, samples_on_a_line);
  for (const std::size_t suspect : whole.suspects()) {
    Range near = whole.around(suspect);
    double first_miss = 0;
    double first_energy = 0;
    const double finest = 1e-10 * std::max({span.width(), std::abs(near.min)});
    for (int zoom = 0;; ++zoom) {
      const Transect close(model, c, accessible, through, axis, near, 48);
      const std::size_t worst = close.worst();
      if (zoom <= 1)
        std::tie(first_miss, first_energy) =
            std::pair(std::max(first_miss, close.miss(worst)), close.energy(worst));
      if (close.miss(worst) <= 0.1 * first_miss) break;
      near = close.around(worst);
      if (near.width() > finest) continue;
      if (close.miss(worst) < 3 * first_miss) break;
      const bool pole = std::abs(close.energy(worst)) >
                        1.3 * std::abs(first_energy) +
                            std::abs(whole.energy(suspect) - whole.energy(suspect - 1));
      close.refuse(pole ? "the potential is not finite"
                        : "the potential's force is not finite, as at a jump or a cusp,",
                   worst, 1e3 * finest);
    }
  }
}

}  // namespace

void require_regular(const Model& model, const Controls& c, const Accessible& accessible) {
  const Box& box = accessible.box;
  Place origin;
  Place middle;
  Place typical;
  for (const Range& span : box) {
    origin.push_back(std::clamp(1e-14 * span.width(), span.min, span.max));
    typical.push_back(accessible.typical[typical.size()] + 1e-9 * span.width());  // beside any 0/0
    middle.push_back(span.min + 0.47 * span.width());
  }
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    require_regular_along(model, c, accessible, origin, axis);
    if (box.size() == 1) return;
    require_regular_along(model, c, accessible, middle, axis);
    require_regular_along(model, c, accessible, typical, axis);
  }
}

}  // namespace tumble
