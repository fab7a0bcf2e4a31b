#include "design/optimal/harmonic/fourier_basis.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "design/optimal/harmonic/profile.hpp"
#include "exact/fourier_modes.hpp"
#include "model/moments.hpp"
#include "numerics/bessel.hpp"

namespace tumble {
namespace {

/// This bounds the set-up at D = 0, where no thermal factor ends the table of steady amplitudes.
constexpr double max_table_rows = 4000;

/// The profile's cells for each wave number, so that a sum over them finds the L1 norm of any mode.
constexpr std::size_t points_per_wave = 4;

double thermal_variance(const Model& model, const Controls& state) {
  return state[diffusivity] / model.relaxation_rate(state);
}

/// The number of standard deviations at which a Gaussian has fallen to the tolerance over 3e4. It
/// sets the cut-off both in space and in wave numbers.
double tail_deviations(const ControlTask& task) {
  return std::sqrt(2 * std::log(3e4 / std::min(task.settings.tolerance.value(), 1e-3)));
}

/// The smaller of two bounds on the target's radius: the active width with a margin plus the
/// thermal tail, and the tail of a Gaussian of the whole variance. A refinement widens it by 15%.
double half_width_for(const ControlTask& task, const Fidelity& fidelity) {
  const auto& [model, initial, target] = task.transition;
  const double swimming = 1.1 * target[speed] / model.relaxation_rate(target);
  return (1 + 0.15 * fidelity.level) *
         std::min(swimming + tail_deviations(task) * std::sqrt(thermal_variance(model, target)),
                  tail_deviations(task) * task.spread / std::sqrt(model.dimension()));
}

/// The variance to add so that an affordable number of modes resolves the target. In more
/// dimensions each mode has more harmonics, so fewer are affordable.
double blur_for(const ControlTask& task, double half_width) {
  const double max_wave_count = task.model().dimension() == 1 ? 96 : 48;
  const double resolved =
      square(tail_deviations(task) * half_width / (max_wave_count * std::numbers::pi));
  return std::max(0.0, resolved - thermal_variance(task.model(), task.transition.target));
}

double bessel_order(std::size_t dimension) { return static_cast<double>(dimension) / 2 - 1; }

std::vector<double> wave_numbers_for(const ControlTask& task, double half_width, double blur) {
  const double top = tail_deviations(task) /
                     std::sqrt(thermal_variance(task.model(), task.transition.target) + blur);
  const double order = bessel_order(shown_dimension(task.model(), task.model().geometry()));
  std::vector<double> numbers;
  while (numbers.empty() || numbers.back() < top)
    numbers.push_back(bessel_zero(order, numbers.size() + 1) / half_width);
  return numbers;
}

}  // namespace

/// One characteristic passes through all wave numbers, so following it from near q = 0 fills the
/// table.
SteadyAmplitudes::SteadyAmplitudes(const Model& model, const Controls& state, double top) {
  const Harmonics harmonics{model.dimension()};
  const double rate = model.relaxation_rate(state);
  const double width = state[speed] / rate;
  const double detail =
      std::min(width, 3 * std::sqrt(steady_second_moments(model, state).active_variance));
  spacing_ = std::min(top, 0.2 / detail);  // about 30 rows in a period of the amplitudes
  table_.push_back(
      {{1, 0},
       {0, spacing_ * state[speed] * harmonics.coupling(0) / (rate + harmonics.decay(state, 1))}});
  FourierSolver solver(harmonics);
  Amplitudes b{1, {1, 0}};
  const auto drive = [&](double t) { return FourierDrive{state, std::exp(rate * t)}; };
  double t = std::log(1e-8) / rate;
  for (std::size_t row = 1; static_cast<double>(row) < std::min(top / spacing_ + 1, max_table_rows);
       ++row) {
    const auto number = static_cast<double>(row);
    const double begin = std::exchange(t, std::log(number) / rate);
    solver.advance(b, std::array{spacing_}, drive, begin, t, true);
    std::vector<Amplitude>& amplitudes = table_.emplace_back();
    for (std::size_t n = 0; n < b.values.size(); ++n) {
      const double from_below = n > 0 ? harmonics.coupling(n - 1) * b.values[n - 1] : 0;
      const double from_above =
          n + 1 < b.values.size() ? harmonics.coupling(n) * b.values[n + 1] : 0;
      amplitudes.push_back(
          {b.values[n], spacing_ * width * (from_below - from_above) -
                            harmonics.decay(state, n) * b.values[n] / (rate * number)});
    }
  }
}

SteadyAmplitudes::Amplitude SteadyAmplitudes::at(std::size_t harmonic, double q) const {
  const double place = q / spacing_;
  if (!(place < static_cast<double>(table_.size() - 1))) return {};
  const auto row = static_cast<std::size_t>(place);
  const auto entry = [&](std::size_t i) {
    return harmonic < table_[i].size() ? table_[i][harmonic] : Amplitude{};
  };
  const auto [value, slope] = entry(row);
  const auto [next_value, next_slope] = entry(row + 1);
  const double u = place - static_cast<double>(row);
  const double cubic = slope + next_slope - 2 * (next_value - value);
  const double quadratic = next_value - value - slope - cubic;
  return {value + u * (slope + u * (quadratic + u * cubic)),
          place * (slope + u * (2 * quadratic + 3 * u * cubic))};
}

std::size_t SteadyAmplitudes::harmonics_over(double size, double variance) const {
  std::size_t count = 1;
  for (std::size_t row = 0; row < table_.size(); ++row) {
    const double gaussian = std::exp(-square(spacing_ * static_cast<double>(row)) * variance / 2);
    for (std::size_t n = count; n < table_[row].size(); ++n) {
      if (gaussian * std::abs(table_[row][n].value) > size) count = n + 1;
    }
  }
  return count;
}

FourierBasis::FourierBasis(const ControlTask& task, const Fidelity& fidelity)
    : harmonics{task.model().dimension()},
      first_variance(thermal_variance(task.model(), task.transition.initial)),
      half_width(half_width_for(task, fidelity)),
      blur(blur_for(task, half_width)),
      wave_numbers(wave_numbers_for(task, half_width, blur)),
      // A negative stiffness maps the wave numbers to higher initial ones, so this table is longer.
      start(task.model(), task.transition.initial,
            std::min(4 * wave_numbers.back(),
                     1.2 * tail_deviations(task) / std::sqrt(first_variance))),
      points(points_per_wave * std::max<std::size_t>(wave_numbers.size(), 16)) {
  const auto& [model, initial, last] = task.transition;
  const SteadyAmplitudes end(model, last, 1.01 * wave_numbers.back());
  const double variance = thermal_variance(model, last) + blur;
  // A harmonic counts if it ever reaches 1% of the tolerance. Spare ones serve the states between.
  const double negligible = 1e-2 * task.settings.tolerance.value();
  const std::size_t in_use =
      std::max(start.harmonics_over(negligible, std::max(first_variance, variance / 4)),
               end.harmonics_over(negligible, variance));
  rows = std::min(in_use + 2 + 4 * static_cast<std::size_t>(fidelity.level), harmonics.count());
  for (std::size_t n = 0; n < rows; ++n) {
    for (const double q : wave_numbers)
      target.push_back(end.at(n, q).value * std::exp(-q * q * variance / 2));
  }
  tabulate_transform(shown_dimension(model, model.geometry()), compares_directions(task));
}

void FourierBasis::tabulate_transform(std::size_t dimension, bool with_surplus) {
  const double order = bessel_order(dimension);
  const double spacing = half_width / static_cast<double>(points);
  const double norm = (dimension == 2 ? 2 : 4 / std::numbers::pi) * spacing / square(half_width);
  std::vector<double> radial(rows);
  for (std::size_t j = 0; j < wave_numbers.size(); ++j) {
    const double q = wave_numbers[j];
    const double weight = norm / (q * square(bessel_j(order + 1, q * half_width)));
    const std::size_t first = columns_.size();
    columns_.push_back({j, 0, {}});
    for (std::size_t n = 1; n < rows && with_surplus; n += 2)
      columns_.push_back({n * wave_numbers.size() + j, points, {}});
    for (std::size_t i = 0; i < points; ++i) {
      const double z = q * spacing * (static_cast<double>(i) + 0.5);
      Harmonics{dimension}.radial_functions(z, radial);
      for (Column& column : std::span(columns_).subspan(first)) {
        const std::size_t n = column.amplitude / wave_numbers.size();
        column.values.push_back(weight * std::pow(z, 2 * order + 1) * radial[n] *
                                (n > 0 ? harmonics.outward_share(n) : 1));
      }
    }
  }
}

std::vector<double> FourierBasis::profile(std::span<const double> amplitudes) const {
  std::vector<double> sums(2 * points);
  for (const auto& [amplitude, first, values] : columns_) {
    const double factor = amplitudes[amplitude];
    for (std::size_t i = 0; i < points; ++i) sums[first + i] += factor * values[i];
  }
  return sums;
}

std::vector<double> FourierBasis::weights_of(std::span<const double> by_profile) const {
  std::vector<double> weights(target.size());
  for (const auto& [amplitude, first, values] : columns_)
    weights[amplitude] =
        std::transform_reduce(values.begin(), values.end(), &by_profile[first], 0.0);
  return weights;
}

}  // namespace tumble
