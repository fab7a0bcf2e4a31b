#include "numerics/ode.hpp"

#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54_classic.hpp>

#include <algorithm>
#include <cmath>

#include "numerics/interruption.hpp"

namespace tumble {
namespace {

using Components = std::array<double, 6>;  // Odeint knows this type, and not one derived from it
using Stepper = boost::numeric::odeint::runge_kutta_cash_karp54_classic<Components>;

// The usual step-size control for an error of fifth order: the next step aims at this fraction of
// the longest one allowed, and differs from the last by a bounded factor.
constexpr double step_safety = 0.9;
constexpr double least_step_factor = 0.1;
constexpr double greatest_step_factor = 5;

auto as_system(const OdeRates& rates) {
  return [&rates](const Components& y, Components& rate, double t) { rate = rates(t, {y}); };
}

/// The worst ratio of error to allowance. Odeint's own controller has one floor for all
/// components, and accepts a step that gives NaN.
double error_ratio(const OdeState& y, const OdeState& error, const OdeTolerance& tolerance) {
  double worst = 0;
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (!std::isfinite(y[i]) || !std::isfinite(error[i])) return HUGE_VAL;
    if (error[i] == 0) continue;
    worst = std::max(worst, std::abs(error[i]) / (std::abs(y[i]) + tolerance.floor[i]));
  }
  return worst / tolerance.relative;
}

/// Advances t and y. Returns what went wrong, or null.
const char* advance_ode(const OdeRates& rates, OdeState& y, double& t, double end,
                        const OdeTolerance& tolerance, const OdeObserver& observe) {
  Stepper stepper;
  double step = end - t;
  for (long tries = 0; t < end; ++tries) {
    if (tries == tolerance.max_steps) return "needs too many steps";
    if (tries % 64 == 63) interruption_point();
    const double next_time = std::min(t + step, end);
    if (next_time == t) return "grows without bound";
    Components next = y;
    Components error{};
    stepper.do_step(as_system(rates), next, t, next_time - t, error);
    const double ratio = error_ratio({next}, {error}, tolerance);
    step = std::min(step, end - t) *
           std::clamp(step_safety * std::pow(ratio, -0.2), least_step_factor, greatest_step_factor);
    if (ratio > 1) continue;
    y = {next};
    t = next_time;
    if (observe && !observe(t, y)) break;
  }
  return nullptr;
}

}  // namespace

OdeState integrate(const OdeRates& rates, OdeState y, double begin, double end,
                   const OdeTolerance& tolerance, const OdeObserver& observe) {
  if (const char* fault = advance_ode(rates, y, begin, end, tolerance, observe)) {
    throw OdeFailure(fault, begin);
  }
  return y;
}

bool try_to_integrate(const OdeRates& rates, OdeState y, double begin, double end,
                      const OdeTolerance& tolerance, const OdeObserver& observe) {
  return advance_ode(rates, y, begin, end, tolerance, observe) == nullptr;
}

OdeState single_step(const OdeRates& rates, OdeState y, double begin, double end) {
  Components& components = y;
  if (end != begin) Stepper().do_step(as_system(rates), components, begin, end - begin);
  return y;
}

}  // namespace tumble
