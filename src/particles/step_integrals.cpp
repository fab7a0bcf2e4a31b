#include "particles/step_integrals.hpp"

#include <algorithm>
#include <cmath>

#include "model/chebyshev.hpp"

namespace tumble {
namespace {

using Series = ChebyshevValues<double>;

double total_size(const Series& series) {
  double sum = 0;
  for (const double term : series) sum += std::abs(term);
  return sum;
}

/// The series of the integral from u to 1.
Series integral_to_end(const Series& series) {
  Series result{};
  for (std::size_t n = 1; n < series.size(); ++n) {
    const double before = n == 1 ? 2 * series[0] : series[n - 1];
    const double after = n + 1 < series.size() ? series[n + 1] : 0;
    result[n] = (after - before) / static_cast<double>(2 * n);
    result[0] -= result[n];
  }
  return result;
}

double value_at(const Series& series, double u) { return chebyshev_sum<double>(series, u); }

std::vector<double> trimmed(const Series& series) {
  const double negligible = 1e-13 * total_size(series);
  std::size_t terms = series.size();
  while (terms > 1 && std::abs(series[terms - 1]) <= negligible) --terms;
  return {series.begin(), series.begin() + static_cast<std::ptrdiff_t>(terms)};
}

bool converged(const Series& series, double scale) {
  return std::abs(series[series.size() - 1]) + std::abs(series[series.size() - 2]) <=
         1e-10 * total_size(series) + 1e-12 * scale;
}

}  // namespace

std::optional<StepIntegrals> integrate_step(const Model& model, double length,
                                            const std::function<Controls(double)>& controls,
                                            const Controls& scale) {
  const double half = length / 2;  // dt/du
  ChebyshevValues<Controls> at_nodes;
  Series relaxation{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    at_nodes[j] = controls((1 + chebyshev_node(j)) / 2);
    relaxation[j] = half * model.mobility * at_nodes[j].stiffness;
  }
  const Series phi_to_end = integral_to_end(chebyshev_series(relaxation));

  Series push{};
  Series noise{};
  Series rate{};
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    const double survival = std::exp(-value_at(phi_to_end, chebyshev_node(j)));
    push[j] = half * at_nodes[j].speed * survival;
    noise[j] = half * 2 * at_nodes[j].diffusivity * square(survival);
    rate[j] = at_nodes[j].tumble_rate;
  }
  push = chebyshev_series(push);
  noise = chebyshev_series(noise);
  rate = chebyshev_series(rate);
  if (!converged(push, half * scale.speed) || !converged(noise, half * scale.diffusivity)) {
    return std::nullopt;
  }
  push = integral_to_end(push);

  const double phi = value_at(phi_to_end, -1);
  const double late_phi = value_at(phi_to_end, 0);
  const double highest_rate = total_size(rate);
  StepIntegrals result{
      .step = {.decay = std::exp(-phi),
               .push = value_at(push, -1),
               .noise = std::sqrt(std::max(0.0, value_at(integral_to_end(noise), -1))),
               .hazard = half * highest_rate,
               .squeeze_before = 2 * model.quartic * (phi - late_phi),
               .squeeze_after = 2 * model.quartic * late_phi},
      .mean_stiffness = phi / (model.mobility * length),
      .push_to_come = trimmed(push),
      .relative_tumble_rate = {}};
  if (std::vector<double> varying = trimmed(rate); varying.size() > 1) {
    for (double& term : varying) term /= highest_rate;
    result.relative_tumble_rate = varying;
  }
  return result;
}

}  // namespace tumble
