#include "numerics/collocation.hpp"

#include <algorithm>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>

#include "numerics/quadrature.hpp"
#include "numerics/roots.hpp"

namespace tumble {
namespace {

constexpr std::size_t stages = collocation_nodes;

/// The relative change at which Newton's method has converged. It is a little above rounding.
constexpr double newton_tolerance = 1e-13;
/// The Jacobian costs an evaluation of the rates for each component, so it is reused. After four
/// Jacobians the step is given up as too long.
constexpr int iterations_per_jacobian = 6;
constexpr int most_newton_iterations = 4 * iterations_per_jacobian;
/// The increment of its finite differences, relative to a component's size and to its change over
/// the step. The second keeps the increment above the rounding of a large rate.
constexpr double increment_by_size = 1e-7;
constexpr double increment_by_change = 1e-9;

using Stages = std::array<OdeState, stages>;
using NodeRates = std::function<OdeState(std::size_t, const OdeState&)>;

/// The Lagrange polynomial that is 1 at node j and 0 at the others.
double lagrange(std::size_t j, double u) {
  const auto& nodes = collocation_fractions();
  double product = 1;
  for (std::size_t m = 0; m < stages; ++m) {
    if (m != j) product *= (u - nodes[m]) / (nodes[j] - nodes[m]);
  }
  return product;
}

struct RadauTables {
  /// [i][j]: the weight of the rate at node j in the change up to node i.
  std::array<std::array<double, stages>, stages> integral{};
  /// [j]: the series of the polynomial that is 1 at node j, and 0 at the others and at the start.
  std::array<ChebyshevValues<double>, stages> series{};

  RadauTables() {
    const auto& nodes = collocation_fractions();
    for (std::size_t j = 0; j < stages; ++j) {
      for (std::size_t i = 0; i < stages; ++i) {
        for (const auto& [u, weight] : gauss_rule<8>()) {
          integral[i][j] += nodes[i] * weight * lagrange(j, nodes[i] * u);
        }
      }
      for (std::size_t n = 0; n < chebyshev_terms; ++n) {
        const double u = (1 + chebyshev_node(n)) / 2;
        series[j][n] = lagrange(j, u) * u / nodes[j];
      }
      series[j] = chebyshev_series(series[j]);
    }
  }
};

const RadauTables& radau_tables() {
  static const RadauTables tables;
  return tables;
}

/// a -= b * c, for each component.
void subtract_product(OdeState& a, const OdeState& b, const OdeState& c) {
  for (std::size_t k = 0; k < a.size(); ++k) a[k] -= b[k] * c[k];
}

/// The LU factors of Newton's matrix, with only the diagonal of the Jacobian, so that each
/// component has a matrix of its own. As the Jacobian is triangular, each iteration carries the
/// coupling one component further.
class NewtonMatrices {
 public:
  void factor(const NodeRates& rates, const Stages& values, const Stages& slopes, double length,
              const OdeState& floor) {
    const auto& integral = radau_tables().integral;
    for (std::size_t j = 0; j < stages; ++j) {
      OdeState diagonal;
      for (std::size_t k = 0; k < diagonal.size(); ++k) {
        OdeState moved = values[j];
        moved[k] += increment_by_size * (std::abs(moved[k]) + floor[k]) +
                    increment_by_change * length * std::abs(slopes[j][k]);
        diagonal[k] = length * (rates(j, moved)[k] - slopes[j][k]) / (moved[k] - values[j][k]);
      }
      for (std::size_t i = 0; i < stages; ++i) lu_[i][j] = -integral[i][j] * diagonal;
      for (double& entry : lu_[j][j]) entry += 1;
    }
    for (std::size_t pivot = 0; pivot < stages; ++pivot) {
      OdeState& inverse = lu_[pivot][pivot];
      for (double& entry : inverse) entry = 1 / entry;
      for (std::size_t i = pivot + 1; i < stages; ++i) {
        OdeState factor = lu_[i][pivot];
        for (std::size_t k = 0; k < factor.size(); ++k) factor[k] *= inverse[k];
        lu_[i][pivot] = factor;
        for (std::size_t j = pivot + 1; j < stages; ++j) {
          subtract_product(lu_[i][j], factor, lu_[pivot][j]);
        }
      }
    }
  }

  void solve(Stages& x) const {
    for (std::size_t i = 0; i < stages; ++i) {
      OdeState sum = x[i];
      for (std::size_t j = 0; j < i; ++j) subtract_product(sum, lu_[i][j], x[j]);
      x[i] = sum;
    }
    for (std::size_t i = stages; i-- > 0;) {
      OdeState sum = x[i];
      for (std::size_t j = i + 1; j < stages; ++j) subtract_product(sum, lu_[i][j], x[j]);
      for (std::size_t k = 0; k < sum.size(); ++k) x[i][k] = sum[k] * lu_[i][i][k];
    }
  }

 private:
  std::array<Stages, stages> lu_;
};

OdeState largest_sizes(std::span<const OdeState> states) {
  OdeState largest{};
  for (const OdeState& y : states) {
    for (std::size_t k = 0; k < y.size(); ++k) {
      largest[k] = std::isfinite(y[k]) ? std::max(largest[k], std::abs(y[k])) : HUGE_VAL;
    }
  }
  return largest;
}

double worst_ratio(const OdeState& error, const OdeState& scale) {
  double worst = 0;
  for (std::size_t k = 0; k < error.size(); ++k) {
    if (!std::isfinite(error[k] + scale[k])) return HUGE_VAL;
    worst = std::max(worst, error[k] / scale[k]);
  }
  return worst;
}

}  // namespace

const std::array<double, collocation_nodes>& collocation_fractions() {
  static const auto fractions = [] {
    using boost::math::legendre_p;
    constexpr int degree = stages;
    const auto radau = [](double x) { return legendre_p(degree, x) - legendre_p(degree - 1, x); };
    // Root i lies near the angle (i + 3/4) pi / degree.
    const auto bound = [](std::size_t i) {
      return -std::cos(std::numbers::pi * (static_cast<double>(i) + 0.25) / degree);
    };
    std::array<double, stages> roots{};
    for (std::size_t i = 0; i + 1 < stages; ++i) {
      roots[i] = (1 + find_root(radau, bound(i), bound(i + 1))) / 2;
    }
    roots.back() = 1;
    return roots;
  }();
  return fractions;
}

std::optional<CollocationStep> collocate(const NodeRates& rates, const OdeState& first,
                                         double length, const OdeState& floor) {
  const RadauTables& tables = radau_tables();
  NewtonMatrices matrices;
  Stages values;
  values.fill(first);
  for (int iteration = 0; iteration < most_newton_iterations; ++iteration) {
    Stages slopes;
    for (std::size_t j = 0; j < stages; ++j) slopes[j] = rates(j, values[j]);
    if (iteration % iterations_per_jacobian == 0)
      matrices.factor(rates, values, slopes, length, floor);
    Stages changes;
    for (std::size_t i = 0; i < stages; ++i) {
      OdeState mean{};
      for (std::size_t j = 0; j < stages; ++j) mean = mean + tables.integral[i][j] * slopes[j];
      changes[i] = length * mean - (values[i] - first);
    }
    matrices.solve(changes);
    for (std::size_t i = 0; i < stages; ++i) values[i] = values[i] + changes[i];
    const OdeState scale = largest_sizes(values) + floor;
    const double change = worst_ratio(largest_sizes(changes), scale);
    if (change == HUGE_VAL) break;
    if (change > newton_tolerance) continue;

    OdeSeries series{first};
    for (std::size_t j = 0; j < stages; ++j) {
      const OdeState gain = values[j] - first;
      for (std::size_t n = 0; n < series.size(); ++n) {
        series[n] = series[n] + tables.series[j][n] * gain;
      }
    }
    return CollocationStep{series, values.back(),
                           worst_ratio(largest_sizes(std::span(series).last(2)), scale)};
  }
  return std::nullopt;
}

}  // namespace tumble
