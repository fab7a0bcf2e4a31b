#include "exact/fourier_modes.hpp"

#include <algorithm>
#include <stdexcept>

#include "numerics/interruption.hpp"

namespace tumble {
namespace {

/// A higher order allows longer steps, but its extrapolation amplifies rounding errors.
constexpr std::size_t highest_order = 9;

/// The largest error of a step. It is estimated for the order below the one that is kept.
constexpr double step_tolerance = 3e-10;

/// The number of harmonics up to the last that is not negligible.
std::size_t harmonics_in_use(const Amplitudes& b) {
  const auto last = std::find_if(b.values.rbegin(), b.values.rend(), [](double value) {
    return std::abs(value) > FourierSolver::negligible;
  });
  return (static_cast<std::size_t>(b.values.rend() - last) + b.wave_count - 1) / b.wave_count;
}

}  // namespace

void FourierSolver::advance(Amplitudes& amplitudes, std::span<const double> wave_numbers,
                            const DriveAt& drive, double begin, double end, bool linear) {
  std::size_t spare = 6;  // empty harmonics; a step that fills them is repeated with more
  for (double t = begin; t < end;) {
    interruption_point();
    const double step = (end - t) / std::max(1.0, std::ceil((end - t) / next_step_));
    if (t + step == t) throw std::runtime_error("the exact density's time steps have vanished.");
    const std::size_t rows = std::min(harmonics_in_use(amplitudes) + spare, harmonics_.count());
    amplitudes.values.resize(rows * amplitudes.wave_count);
    ratios_.resize(amplitudes.values.size());
    while (couplings_.size() < rows) couplings_.push_back(harmonics_.coupling(couplings_.size()));
    const auto [order, error] =
        extrapolate(amplitudes, wave_numbers, drive, t, step, linear ? 2 : 4);
    // The usual step size control, with a safety factor and limits on each change.
    const double factor = 0.85 * std::pow(step_tolerance / error, 1 / static_cast<double>(order));
    if (error > step_tolerance) {
      next_step_ = step * std::max(factor, 0.1);
      continue;
    }
    Amplitudes& result = tableau_[order - 1];
    if (harmonics_in_use(result) == rows && rows < harmonics_.count()) {
      spare *= 2;
      continue;
    }
    std::swap(amplitudes, result);
    // A low order was enough, so a higher one will carry a longer step.
    next_step_ = order < highest_order
                     ? std::max(next_step_, step * std::clamp(1.5 * factor, 1.3, 4.0))
                     : step * std::min(factor, 2.0);
    t = step == end - t ? end : t + step;
  }
}

/// Aitken and Neville's scheme on 1, 2, 3, ... substeps, until two orders agree.
FourierSolver::Attempt FourierSolver::extrapolate(const Amplitudes& start,
                                                  std::span<const double> wave_numbers,
                                                  const DriveAt& drive, double t, double step,
                                                  std::size_t least_order) {
  tableau_.resize(highest_order);
  for (std::size_t order = 1;; ++order) {
    const auto substeps = static_cast<double>(order);
    Amplitudes& best = tableau_[order - 1] = start;
    for (std::size_t i = 1; i <= order; ++i) {
      euler_step(best, wave_numbers, drive(t + step * static_cast<double>(i) / substeps),
                 step / substeps);
    }
    for (std::size_t column = 1; column < order; ++column) {
      const double weight = substeps / static_cast<double>(column) - 1;
      double* earlier = tableau_[column - 1].values.data();
      for (std::size_t i = 0; i < best.values.size(); ++i) {
        const double value = best.values[i];
        best.values[i] = value + weight * (value - earlier[i]);
        earlier[i] = value;
      }
    }
    if (order < least_order) continue;
    double error = 1e-30;
    for (std::size_t i = 0; i < best.values.size(); ++i) {
      error = std::max(error, std::abs(best.values[i] - tableau_[order - 2].values[i]));
    }
    if (error <= step_tolerance || order == highest_order) return {order, error};
  }
}

/// The system is tridiagonal in n. Its pivots are sums of positive terms, so the Thomas algorithm
/// is stable.
void FourierSolver::euler_step(Amplitudes& b, std::span<const double> wave_numbers,
                               const FourierDrive& drive, double step) {
  const double travel = step * drive.controls[speed] * drive.stretch;
  const std::size_t wave_count = b.wave_count;
  const std::size_t rows = b.harmonics();
  const double* q = wave_numbers.data();
  for (std::size_t j = 0; j < wave_count; ++j) ratios_[j] = travel * couplings_[0] * q[j];
  for (std::size_t n = 1; n < rows; ++n) {
    const double diagonal = 1 + step * harmonics_.decay(drive.controls, n);
    const double below = travel * couplings_[n - 1];
    const double above = travel * couplings_[n];
    double* __restrict row = b.row(n);
    double* __restrict ratio = &ratios_[n * wave_count];
    const double* previous = b.row(n - 1);
    const double* previous_ratio = &ratios_[(n - 1) * wave_count];
    for (std::size_t j = 0; j < wave_count; ++j) {
      const double inverse_pivot = 1 / (diagonal + below * q[j] * previous_ratio[j]);
      row[j] = (row[j] + below * q[j] * previous[j]) * inverse_pivot;
      ratio[j] = above * q[j] * inverse_pivot;
    }
  }
  for (std::size_t n = rows - 1; n-- > 0;) {
    double* row = b.row(n);
    for (std::size_t j = 0; j < wave_count; ++j)
      row[j] -= ratios_[n * wave_count + j] * row[wave_count + j];
  }
  effort_ += static_cast<double>(b.values.size()) + 100;  // with the overhead of a call
}

}  // namespace tumble
