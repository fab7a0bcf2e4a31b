#include "scales/landscape/regularity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "numerics/error.hpp"

namespace tumble {
namespace {

/// The samples across the whole box, and in each zoom. More would find narrower faults, at a cost
/// to every run in a potential. A zoom spans three earlier steps, so it magnifies 16 times.
constexpr std::size_t samples_on_a_line = 4000;
constexpr std::size_t samples_in_a_zoom = 48;

/// A defect is suspect if it is this many times one three steps away, which a smooth one seldom is.
constexpr double suspect_contrast = 1.5;
constexpr std::size_t most_suspects = 12;  ///< bounds the cost for a formula with many kinks

/// A defect that zooming shrinks by the first factor is at a smooth place. One that it grows by the
/// second is at a fault. Between them lie the kinks, which are allowed.
constexpr double smooth_decrease = 0.1;
constexpr double singular_increase = 3;

/// A wall shields a singular point if it spans this many samples. The particles' steps would
/// cross a thinner one.
constexpr std::size_t shielding_samples = 6;

constexpr double negligible_jump = 1e-8;  ///< in kT; no result could show a smaller one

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
    defects_.resize(count);
    for (std::size_t i = 1; i < count; ++i) {
      const double mean = (energies_[i] - energies_[i - 1]) / step;
      const double rounding =
          (1e-14 * std::abs(energies_[i]) + negligible_jump * accessible.temperature) / step;
      const double defect = std::abs(mean - slopes[i]) + std::abs(mean - slopes[i - 1]) - rounding;
      defects_[i] = defect > 0 && std::isfinite(defect) ? defect : 0;
    }
  }

  /// The defect of the step that ends at a sample.
  [[nodiscard]] double defect(std::size_t i) const { return defects_[i]; }
  [[nodiscard]] double energy(std::size_t i) const { return energies_[i]; }
  [[nodiscard]] std::size_t worst() const {
    return static_cast<std::size_t>(std::max_element(defects_.begin() + 1, defects_.end()) -
                                    defects_.begin());
  }

  /// The steps whose defects stand out from those around them, the sharpest first.
  [[nodiscard]] std::vector<std::size_t> suspects() const {
    const auto contrast = [&](std::size_t i) {
      const double around = std::min(defects_[std::max<std::size_t>(i, 4) - 3],
                                     defects_[std::min(i + 3, defects_.size() - 1)]);
      return defects_[i] / (around + 1e-300);
    };
    std::vector<std::size_t> found;
    for (std::size_t i = 1; i < defects_.size(); ++i) {
      const bool peak = defects_[i] >= defects_[i - 1] &&
                        defects_[i] >= defects_[std::min(i + 1, defects_.size() - 1)];
      if (peak && contrast(i) > suspect_contrast && !is_shielded(i)) found.push_back(i);
    }
    std::ranges::stable_sort(found, std::greater(), contrast);
    found.resize(std::min(found.size(), most_suspects));
    return found;
  }

  /// The step that ends at a sample, and one more step to each side.
  [[nodiscard]] Range around(std::size_t i) const {
    const std::vector<double>& x = points_[axis_];
    const double step = x[1] - x[0];
    return {std::max(x[i] - 2 * step, Coordinates(model_).least()), x[i] + step};
  }

  /// The message gives a coordinate that is smaller than the resolution as 0.
  [[noreturn]] void refuse(const char* fault, std::size_t i, double resolution = 0) const {
    Place place = place_at(points_, i);
    for (double& x : place) x = std::abs(x) < resolution ? 0 : x;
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
  std::vector<double> defects_;
};

void require_regular_along(const Model& model, const Controls& c, const Accessible& accessible,
                           const Place& through, std::size_t axis) {
  const Range& span = accessible.box[axis];
  const Transect whole(model, c, accessible, through, axis, span, samples_on_a_line);
  for (const std::size_t suspect : whole.suspects()) {
    Range near = whole.around(suspect);
    double first_defect = 0;
    double first_energy = 0;
    const double finest = 1e-10 * std::max(span.width(), std::abs(near.min));
    for (int zoom = 0;; ++zoom) {
      const Transect close(model, c, accessible, through, axis, near, samples_in_a_zoom);
      const std::size_t worst = close.worst();
      const double defect = close.defect(worst);
      if (zoom <= 1) {  // the first two zooms are the reference for the later ones
        first_defect = std::max(first_defect, defect);
        first_energy = close.energy(worst);
      }
      if (defect <= smooth_decrease * first_defect) break;
      near = close.around(worst);
      if (near.width() > finest) continue;
      if (defect < singular_increase * first_defect) break;
      // At a pole the energy itself has grown with the zoom, by more than a jump could explain.
      const double jump = std::abs(whole.energy(suspect) - whole.energy(suspect - 1));
      const bool pole = std::abs(close.energy(worst)) > 1.3 * std::abs(first_energy) + jump;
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
  // Each line is moved a little off its place, where the formula may well have a 0/0.
  for (const Range& span : box) {
    origin.push_back(std::clamp(1e-14 * span.width(), span.min, span.max));
    typical.push_back(accessible.typical[typical.size()] + 1e-9 * span.width());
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
