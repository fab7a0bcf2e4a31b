#include "protocol/protocol.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/chebyshev.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/roots.hpp"

namespace tumble {
namespace {

/// The least value of `f` on [begin, end], where it is a polynomial of `terms` coefficients.
/// It is refined between the neighbours of the least of some samples.
template <typename Function>
double least_value(const Function& f, double begin, double end, std::size_t terms) {
  if (terms <= 2) return std::min(f(begin), f(end));
  const std::size_t intervals = 2 * terms;
  const auto time = [&](std::size_t i) {
    return std::lerp(begin, end, static_cast<double>(i) / static_cast<double>(intervals));
  };
  std::vector<double> samples(intervals + 1);
  for (std::size_t i = 0; i <= intervals; ++i) samples[i] = f(time(i));
  const auto best = static_cast<std::size_t>(std::ranges::min_element(samples) - samples.begin());
  const double left = time(best == 0 ? 0 : best - 1);
  return std::min(samples[best], find_minimum(f, left, time(std::min(best + 1, intervals))));
}

}  // namespace

Protocol::Protocol(const Transition& transition) : transition_(transition) {
  for (const Control& control : controls()) {
    const double last = transition.target[control];
    tracks_[control] = {{0, 1}, {last}, {last, last}};
  }
}

void Protocol::append(double end, const PerControl<std::span<const double>>& series) {
  if (end <= starts_.back()) return;
  duration_ = end;
  // A constant piece that continues a constant piece only lengthens it.
  const auto stays = [&](const Control& control) {
    const std::span<const double> previous = this->series(control, pieces() - 2);
    return previous.size() == 1 &&
           std::ranges::equal(previous, without_trailing_zeros(series[control]));
  };
  if (pieces() > 1 && std::ranges::all_of(controls(), stays)) {
    starts_.back() = end;
    return;
  }
  for (const Control& control : controls()) {
    const std::span<const double> added = without_trailing_zeros(series[control]);
    Track& track = tracks_[control];
    track.coefficients.insert(track.coefficients.end() - 1, added.begin(), added.end());
    track.offsets.back() = track.coefficients.size() - 1;
    track.offsets.push_back(track.coefficients.size());
  }
  starts_.push_back(end);
  for (const Control& control : controls()) widen_range(control, pieces() - 2);
}

void Protocol::append_line(double end, const Controls& first, const Controls& last) {
  PerControl<std::array<double, 2>> lines;
  PerControl<std::span<const double>> series;
  for (const Control& control : controls()) {
    lines[control] = {(first[control] + last[control]) / 2, (last[control] - first[control]) / 2};
    series[control] = lines[control];
  }
  append(end, series);
}

double Protocol::end(std::size_t piece) const {
  return piece == last_piece() ? HUGE_VAL : starts_[piece + 1];
}

std::size_t Protocol::piece_at(double t) const {
  const auto after = std::upper_bound(starts_.begin() + 1, starts_.end(), t);
  return static_cast<std::size_t>(after - starts_.begin()) - 1;
}

std::span<const double> Protocol::series(const Control& control, std::size_t piece) const {
  static constexpr std::array zero{0.0};
  const auto& [offsets, coefficients, range] = tracks_[control];
  if (offsets.empty()) return zero;
  return std::span(coefficients).subspan(offsets[piece], offsets[piece + 1] - offsets[piece]);
}

std::size_t Protocol::terms(std::size_t piece) const {
  std::size_t most = 1;
  for (const Control& control : controls()) most = std::max(most, series(control, piece).size());
  return most;
}

double Protocol::place_in(std::size_t piece, double elapsed) const {
  return 2 * elapsed / (end(piece) - begin(piece)) - 1;
}

double Protocol::value(const Control& control, std::size_t piece, double place) const {
  const std::span<const double> coefficients = series(control, piece);
  const double sum =
      coefficients.size() == 1 ? coefficients[0] : chebyshev_sum(coefficients, place);
  // A rate that touches zero must not pass it by rounding.
  return control.in_protocol == Sign::any ? sum : std::max(sum, 0.0);
}

Controls Protocol::after(std::size_t piece, double elapsed) const {
  const double place = place_in(piece, elapsed);
  Controls c;
  for (const Control& control : controls()) c[control] = value(control, piece, place);
  return c;
}

Controls Protocol::before(std::size_t piece) const {
  return piece == 0 ? transition_.initial : at(piece - 1, begin(piece));
}

double Protocol::jump(const Control& control, std::size_t piece) const {
  return value(control, piece, -1) -
         (piece == 0 ? transition_.initial[control] : value(control, piece - 1, 1));
}

bool Protocol::jumps(std::size_t piece, const Controls& allowed) const {
  return std::ranges::any_of(controls(), [&](const Control& control) {
    return std::abs(jump(control, piece)) > allowed[control];
  });
}

double Protocol::slope_after(const Control& control, std::size_t piece, double elapsed) const {
  const std::span<const double> coefficients = series(control, piece);
  const double u = place_in(piece, elapsed);
  double b1 = 0;
  double b2 = 0;
  for (std::size_t n = coefficients.size() - 1; n > 0; --n) {  // T_n' = n U_(n-1)
    const double b0 = static_cast<double>(n) * coefficients[n] + 2 * u * b1 - b2;
    b2 = b1;
    b1 = b0;
  }
  return 2 * b1 / (end(piece) - begin(piece));
}

double Protocol::integral(const Control& control, std::size_t piece, double from, double to) const {
  const auto level = [&](double u) { return value_after(control, piece, std::lerp(from, to, u)); };
  if (series(control, piece).size() <= 2) return (to - from) * level(0.5);
  double mean = 0;
  for (const auto& [u, weight] : gauss_rule<8>()) mean += weight * level(u);
  return (to - from) * mean;
}

void Protocol::widen_range(const Control& control, std::size_t piece) {
  const std::span<const double> coefficients = series(control, piece);
  double swing = 0;  // bounds the distance from the first term, since |T_n| is at most 1
  for (const double term : coefficients.subspan(1)) swing += std::abs(term);
  const auto level = [&](double t) { return value_after(control, piece, t - begin(piece)); };
  const auto negative = [&](double t) { return -level(t); };
  auto& [lowest, highest] = tracks_[control].range;
  if (piece == 0) lowest = highest = level(0);
  if (coefficients[0] - swing < lowest) {
    lowest = std::min(lowest, least_value(level, begin(piece), end(piece), terms(piece)));
  }
  if (coefficients[0] + swing > highest) {
    highest = std::max(highest, -least_value(negative, begin(piece), end(piece), terms(piece)));
  }
}

double Protocol::span(const Control& control) const {
  return std::max(range(control).max - range(control).min, 1e-4 * scale()[control]);
}

double Protocol::swings(const Control& control) const {
  double travel = 0;
  for (std::size_t piece = 0; piece < last_piece(); ++piece) {
    const std::span<const double> coefficients = series(control, piece);
    for (std::size_t n = 1; n < coefficients.size(); ++n) {
      travel += static_cast<double>(2 * n) * std::abs(coefficients[n]);
    }
  }
  return travel == 0 ? 0 : travel / span(control);
}

bool Protocol::trap_varies(std::size_t piece) const {
  return std::ranges::any_of(transition_.model.trap_controls(),
                             [&](const Control& control) { return varies(control, piece); });
}

bool Protocol::trap_jumps(std::size_t piece) const {
  return std::ranges::any_of(transition_.model.trap_controls(),
                             [&](const Control& control) { return jump(control, piece) != 0; });
}

Controls Protocol::scale() const {
  Controls size;
  for (const Control& control : controls()) {
    size[control] =
        std::max({-range(control).min, range(control).max, std::abs(transition_.initial[control]),
                  std::abs(transition_.target[control])});
  }
  return size;
}

bool Protocol::ever_changes(const Control& control) const {
  const double first = transition_.initial[control];
  return transition_.target[control] != first || range(control).min != first ||
         range(control).max != first;
}

}  // namespace tumble
