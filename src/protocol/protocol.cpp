#include "protocol/protocol.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/chebyshev.hpp"
#include "numerics/roots.hpp"

namespace tumble {
namespace {

/// The least value of `f` on [begin, end], where it is a polynomial of `terms` coefficients.
template <typename Function>
double least_value(const Function& f, double begin, double end, std::size_t terms) {
  double least = std::min(f(begin), f(end));
  if (terms <= 2) return least;
  const std::size_t intervals = 2 * terms;
  const auto time = [&](std::size_t i) {
    return std::lerp(begin, end, static_cast<double>(i) / static_cast<double>(intervals));
  };
  std::size_t best = 0;
  double best_value = HUGE_VAL;
  for (std::size_t i = 0; i <= intervals; ++i) {
    if (const double value = f(time(i)); value < best_value) {
      best = i;
      best_value = value;
    }
  }
  const double left = time(best == 0 ? 0 : best - 1);
  return std::min(best_value, find_minimum(f, left, time(std::min(best + 1, intervals))));
}

}  // namespace

Protocol::Protocol(const Transition& transition)
    : transition_(transition),
      coefficients_{transition.target},
      lowest_(transition.target),
      highest_(transition.target) {}

void Protocol::append(double end, std::span<const Controls> coefficients) {
  if (end <= starts_.back()) return;
  while (coefficients.size() > 1 && coefficients.back() == Controls{}) {
    coefficients = coefficients.first(coefficients.size() - 1);
  }
  duration_ = end;
  const bool continues_constant = pieces() > 1 && coefficients.size() == 1 &&
                                  is_constant(pieces() - 2) &&
                                  this->coefficients(pieces() - 2)[0] == coefficients[0];
  if (continues_constant) {
    starts_.back() = end;
    return;
  }
  coefficients_.insert(coefficients_.end() - 1, coefficients.begin(), coefficients.end());
  offsets_.back() = coefficients_.size() - 1;
  offsets_.push_back(coefficients_.size());
  starts_.push_back(end);
  if (pieces() == 2) lowest_ = highest_ = at(0, 0);
  for (const ControlField& field : control_fields) widen_range(pieces() - 2, field.member);
}

void Protocol::append_line(double end, const Controls& first, const Controls& last) {
  append(end, std::array{0.5 * (first + last), 0.5 * (last - first)});
}

double Protocol::end(std::size_t piece) const {
  return piece == last_piece() ? HUGE_VAL : starts_[piece + 1];
}

std::span<const Controls> Protocol::coefficients(std::size_t piece) const {
  return std::span(coefficients_).subspan(offsets_[piece], offsets_[piece + 1] - offsets_[piece]);
}

bool Protocol::varies(std::size_t piece, double Controls::*control) const {
  const std::span<const Controls> series = coefficients(piece);
  return std::any_of(series.begin() + 1, series.end(),
                     [control](const Controls& c) { return c.*control != 0; });
}

std::size_t Protocol::piece_at(double t) const {
  const auto after = std::upper_bound(starts_.begin() + 1, starts_.end(), t);
  return static_cast<std::size_t>(after - starts_.begin()) - 1;
}

Controls Protocol::after(std::size_t piece, double elapsed) const {
  if (is_constant(piece)) return coefficients(piece)[0];
  const double u = 2 * elapsed / (end(piece) - begin(piece)) - 1;
  Controls c = chebyshev_sum(coefficients(piece), u);
  // A rate that touches zero must not pass it by rounding.
  c.diffusivity = std::max(c.diffusivity, 0.0);
  c.tumble_rate = std::max(c.tumble_rate, 0.0);
  return c;
}

Controls Protocol::before(std::size_t piece) const {
  return piece == 0 ? transition_.initial : at(piece - 1, begin(piece));
}

double Protocol::stiffness_jump(std::size_t piece) const {
  return at(piece, begin(piece)).stiffness - before(piece).stiffness;
}

double Protocol::stiffness_slope_after(std::size_t piece, double elapsed) const {
  if (is_constant(piece)) return 0;
  const std::span<const Controls> series = coefficients(piece);
  const double length = end(piece) - begin(piece);
  const double u = 2 * elapsed / length - 1;
  double b1 = 0;
  double b2 = 0;
  for (std::size_t n = series.size() - 1; n > 0; --n) {  // T_n' = n U_(n-1)
    const double b0 = static_cast<double>(n) * series[n].stiffness + 2 * u * b1 - b2;
    b2 = b1;
    b1 = b0;
  }
  return 2 * b1 / length;
}

void Protocol::widen_range(std::size_t piece, double Controls::*control) {
  const std::span<const Controls> series = coefficients(piece);
  double swing = 0;
  for (const Controls& term : series.subspan(1)) swing += std::abs(term.*control);
  const auto value = [&](double t) { return at(piece, t).*control; };
  const auto negative = [&](double t) { return -value(t); };
  double& lowest = lowest_.*control;
  double& highest = highest_.*control;
  if (series[0].*control - swing < lowest) {
    lowest = std::min(lowest, least_value(value, begin(piece), end(piece), series.size()));
  }
  if (series[0].*control + swing > highest) {
    highest = std::max(highest, -least_value(negative, begin(piece), end(piece), series.size()));
  }
}

double Protocol::stiffness_span() const {
  return std::max(highest_.stiffness - lowest_.stiffness, 1e-4 * scale().stiffness);
}

double Protocol::stiffness_swings() const {
  double travel = 0;
  for (std::size_t piece = 0; piece < last_piece(); ++piece) {
    const std::span<const Controls> series = coefficients(piece);
    for (std::size_t n = 1; n < series.size(); ++n) {
      travel += static_cast<double>(2 * n) * std::abs(series[n].stiffness);
    }
  }
  return travel / stiffness_span();
}

Controls Protocol::scale() const {
  Controls size;
  for (const ControlField& field : control_fields) {
    const Range used = range(field.member);
    size.*field.member = std::max(
        {-used.min, used.max, transition_.initial.*field.member, transition_.target.*field.member});
  }
  return size;
}

}  // namespace tumble
