#include "exact/spectrum.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// In units of the inverse thermal width. There the factor exp(-q^2/2) is below
/// `FourierSolver::negligible`.
constexpr double last_wave_number = 7.2;

/// An interval within one piece. Its times count from that piece's beginning.
struct PieceInterval {
  std::size_t piece;
  double from;
  double to;
  double relaxation_after;  ///< the integral of mu k from its end to that of the last interval
};

struct History {
  std::vector<PieceInterval> intervals;
  double relaxation = 0;   ///< over all of them
  bool forgotten = false;  ///< whether they stop short, as nothing earlier leaves a trace
};

/// The intervals from `from` to `to`, but only as far back as the integral of mu k is `memory`.
History history_between(const Protocol& protocol, double from, double to, double memory) {
  const double mobility = protocol.transition().model.mobility;
  History history;
  const std::size_t first = protocol.piece_at(from);
  for (std::size_t piece = protocol.piece_at(to) + 1; piece-- > first && !history.forgotten;) {
    interruption_point();
    const double begin = protocol.begin(piece);
    PieceInterval interval{piece, std::max(from - begin, 0.0),
                           std::min(to, protocol.end(piece)) - begin, history.relaxation};
    const auto back_to = [&](double t) {
      return interval.relaxation_after +
             mobility * protocol.integral(stiffness, piece, t, interval.to);
    };
    history.forgotten = back_to(interval.from) >= memory;
    while (history.forgotten && back_to((interval.from + interval.to) / 2) >= memory)
      interval.from = (interval.from + interval.to) / 2;
    history.relaxation = back_to(interval.from);
    history.intervals.push_back(interval);
  }
  std::ranges::reverse(history.intervals);
  return history;
}

/// When a piece last changes a control that shapes the ensemble, as all but the trap's centre do.
/// It is minus infinity if the piece changes none.
double last_change_on(const Protocol& protocol, std::size_t piece) {
  constexpr double rounding = 1e-13;  // of a formula or a lag that leaves a control as it is
  double last = -HUGE_VAL;
  for (const Control& control : protocol.controls()) {
    if (control == center) continue;
    if (protocol.varies(control, piece)) return protocol.end(piece);
    if (std::abs(protocol.jump(control, piece)) >
        rounding * std::abs(protocol.value_after(control, piece, 0)))
      last = protocol.begin(piece);
  }
  return last;
}

}  // namespace

double Spectrum::Scales::wave_count() const {
  return 1 + std::ceil(last_wave_number * half_width /
                       (std::numbers::pi * std::sqrt(thermal_variance)));
}

/// Whittaker-Shannon interpolation, in which b_n(-q) is (-1)^n b_n(q).
Amplitudes Spectrum::at(std::span<const double> numbers) const {
  const std::size_t count = numbers.size();
  std::vector<double> places(count);
  std::vector<double> sines(count);  // sin(pi u) / pi
  for (std::size_t i = 0; i < count; ++i) {
    const double whole = std::round(numbers[i]);
    places[i] =
        numbers[i] == whole ? std::nextafter(whole + 1e-100, HUGE_VAL) : numbers[i];  // no 0/0
    sines[i] = (std::fmod(whole, 2) == 0 ? 1 : -1) *
               std::sin(std::numbers::pi * (places[i] - whole)) / std::numbers::pi;
  }
  Amplitudes result{count, std::vector<double>(count * amplitudes.harmonics())};
  std::array weights{std::vector<double>(count), std::vector<double>(count)};
  for (std::size_t j = 0; j < amplitudes.wave_count; ++j) {
    const auto sample = static_cast<double>(j);
    const double sign = j == 0 ? 1 : j % 2 == 0 ? 2 : -2;
    for (std::size_t i = 0; i < count; ++i) {
      const double both = sign * sines[i] / (places[i] - sample) / (places[i] + sample);
      weights[0][i] = both * places[i];
      weights[1][i] = both * sample;
    }
    for (std::size_t n = 0; n < amplitudes.harmonics(); ++n) {
      const double b = amplitudes.row(n)[j];
      if (std::abs(b) < 1e-20) continue;
      double* row = result.row(n);
      for (std::size_t i = 0; i < count; ++i) row[i] += b * weights[n % 2][i];
    }
  }
  return result;
}

SpectrumTracker::SpectrumTracker(const Protocol& protocol, const Spectrum::Scales& initial,
                                 double widest)
    : protocol_(protocol), widest_(widest), solver_({protocol.transition().model.dimension()}) {
  const auto& [model, state, target] = protocol.transition();
  // Holding a state for longer than the memory gives its steady spectrum from any start.
  propagate(holding(model, state), 0, 1.01 * memory(initial) / model.relaxation_rate(state),
            initial, HUGE_VAL);
}

/// The integral of mu k after which the past is forgotten. It shrinks the highest wave number so
/// far that the whole ensemble looks like a point, whose amplitudes are known.
double SpectrumTracker::memory(const Spectrum::Scales& scales) const {
  return std::log(last_wave_number * widest_ /
                  (std::sqrt(scales.thermal_variance) * FourierSolver::negligible));
}

bool SpectrumTracker::advance(double t, const Spectrum::Scales& scales, double most_effort) {
  const double from = std::exchange(time_, t);
  for (; next_piece_ < protocol_.pieces() && protocol_.begin(next_piece_) < t; ++next_piece_)
    constant_since_ = std::max(constant_since_, last_change_on(protocol_, next_piece_));
  const double rate = protocol_.transition().model.relaxation_rate(protocol_.at(from));
  const bool steady = constant_since_ == -HUGE_VAL ||
                      (from > constant_since_ && rate * (from - constant_since_) > memory(scales));
  changed_ = !steady && t > from;
  return !changed_ || propagate(protocol_, from, t, scales, most_effort);
}

bool SpectrumTracker::propagate(const Protocol& protocol, double from, double to,
                                const Spectrum::Scales& scales, double most_effort) {
  const double mobility = protocol.transition().model.mobility;
  const History history = history_between(protocol, from, to, memory(scales));
  const auto count = static_cast<std::size_t>(scales.wave_count());
  std::vector<double> wave_numbers(count);
  for (std::size_t j = 0; j < count; ++j)
    wave_numbers[j] = std::numbers::pi * static_cast<double>(j) / scales.half_width;

  // Each mode starts from the earlier spectrum, at the foot of its characteristic.
  Amplitudes amplitudes{count, std::vector<double>(count, 1)};
  double new_variance = scales.thermal_variance;
  if (!history.forgotten) {
    const double shrinking = std::exp(-history.relaxation);
    std::vector<double> numbers = wave_numbers;
    for (double& number : numbers)
      number *= shrinking * spectrum_.scales.half_width / std::numbers::pi;
    amplitudes = spectrum_.at(numbers);
    new_variance -= square(shrinking) * spectrum_.scales.thermal_variance;
    resampling_effort_ += static_cast<double>(count * spectrum_.amplitudes.values.size()) / 4;
  }
  // All diffusion is applied first, so that no effort is spent on modes that it will wipe out.
  for (std::size_t j = 0; j < count; ++j) {
    const double factor = std::exp(-std::max(new_variance, 0.0) * square(wave_numbers[j]) / 2);
    for (std::size_t n = 0; n < amplitudes.harmonics(); ++n) amplitudes.row(n)[j] *= factor;
  }
  for (const PieceInterval& interval : history.intervals) {
    const auto drive = [&](double t) {
      const double to_come =
          interval.relaxation_after +
          mobility * protocol.integral(stiffness, interval.piece, t, interval.to);
      return FourierDrive{protocol.after(interval.piece, t), std::exp(-to_come)};
    };
    solver_.advance(amplitudes, wave_numbers, drive, interval.from, interval.to,
                    protocol.terms(interval.piece) <= 2);
    if (effort() > most_effort) return false;
  }
  spectrum_ = {scales, std::move(amplitudes)};
  return true;
}

}  // namespace tumble
