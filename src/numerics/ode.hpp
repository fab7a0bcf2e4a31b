// Small systems of ordinary differential equations, dy/dt = f(t, y), by the embedded Runge-Kutta
// pair of Cash and Karp, of orders 5 and 4, from Boost.Odeint.
#pragma once

#include <array>
#include <functional>
#include <stdexcept>

namespace tumble {

/// Room for the largest system here; a smaller one leaves the rest at zero.
struct OdeState : std::array<double, 6> {};

constexpr OdeState operator+(OdeState a, const OdeState& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += b[i];
  return a;
}

constexpr OdeState operator*(double factor, OdeState y) {
  for (double& value : y) value *= factor;
  return y;
}

constexpr OdeState operator-(const OdeState& a, const OdeState& b) { return a + -1.0 * b; }

using OdeRates = std::function<OdeState(double t, const OdeState& y)>;

/// Sees the state after each step, and returns false to end the integration there.
using OdeObserver = std::function<bool(double t, const OdeState& y)>;

/// The error allowed in each step is `relative * (|y| + floor)`.
struct OdeTolerance {
  double relative = 1e-12;
  OdeState floor{1, 1, 1, 1, 1, 1};
  long max_steps = 20'000'000;  ///< bounds the time that is lost on stiff equations
};

/// The solution blew up, or needs more than `max_steps`.
class OdeFailure : public std::runtime_error {
 public:
  OdeFailure(const char* reason, double when) : std::runtime_error(reason), time(when) {}
  double time;
};

/// Integrates from `begin` to `end` with adaptive steps, and returns the last state.
OdeState integrate(const OdeRates& rates, OdeState y, double begin, double end,
                   const OdeTolerance& tolerance, const OdeObserver& observe = {});

/// The same, but it returns false where `integrate` throws.
bool try_to_integrate(const OdeRates& rates, OdeState y, double begin, double end,
                      const OdeTolerance& tolerance, const OdeObserver& observe);

/// One step of the same method. From a state that `integrate` visited, it reaches any time before
/// the next such state within the same tolerance.
OdeState single_step(const OdeRates& rates, OdeState y, double begin, double end);

}  // namespace tumble
