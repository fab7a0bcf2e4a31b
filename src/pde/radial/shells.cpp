#include "pde/radial/shells.hpp"

#include <cmath>
#include <numeric>

#include "numerics/lapack.hpp"
#include "numerics/numbers.hpp"
#include "numerics/quadrature.hpp"

namespace tumble {

Shells::Polynomial::Polynomial(std::ptrdiff_t first_shell, std::size_t count, std::size_t dimension)
    : first(first_shell), count_(count), dimension_(dimension), coefficients_(count * count) {
  for (std::size_t shell = 0; shell < count; ++shell) {
    for (const auto& [u, weight] : gauss_rule<8>()) {
      const std::vector<double> terms =
          basis(static_cast<double>(first) + static_cast<double>(shell) + u, value);
      for (std::size_t n = 0; n < count; ++n) coefficients_[shell * count + n] += weight * terms[n];
    }
  }
  invert(coefficients_, count);
}

double Shells::Polynomial::area_at(double position) const {
  double area = 1;
  for (std::size_t axis = 1; axis < dimension_; ++axis) area *= std::abs(position);
  return area;
}

/// The Chebyshev polynomials over the shells, or their slopes, times |position|^(d-1).
std::vector<double> Shells::Polynomial::basis(double position, Quantity quantity) const {
  const double scale = 2 / static_cast<double>(count_);
  const double u = (position - static_cast<double>(first)) * scale - 1;
  const double area = area_at(position);
  std::vector<double> terms(count_);
  terms[0] = quantity == slope ? 0 : area;  // T_n' is n U_(n-1), and U has the same recurrence
  terms[1] = quantity == slope ? area * scale : area * u;
  for (std::size_t n = 2; n < count_; ++n) terms[n] = 2 * u * terms[n - 1] - terms[n - 2];
  for (std::size_t n = 2; quantity == slope && n < count_; ++n) terms[n] *= static_cast<double>(n);
  return terms;
}

std::vector<double> Shells::Polynomial::combined(std::span<const double> terms) const {
  std::vector<double> weights(count_);
  for (std::size_t n = 0; n < count_; ++n) {
    for (std::size_t shell = 0; shell < count_; ++shell)
      weights[shell] += terms[n] * coefficients_[n * count_ + shell];
  }
  return weights;
}

std::vector<double> Shells::Polynomial::highest_term(double position) const {
  std::vector<double> weights(coefficients_.end() - static_cast<std::ptrdiff_t>(count_),
                              coefficients_.end());
  double of_sawtooth = 0;  // whose P is 1 on the shell before the middle
  for (std::size_t shell = 0; shell < count_; ++shell) {
    const double sign = (shell + count_ / 2) % 2 == 1 ? 1 : -1;
    of_sawtooth += sign * weights[shell] *
                   area_at(static_cast<double>(first) + static_cast<double>(shell) + 0.5);
  }
  for (double& weight : weights) weight *= area_at(position) / (2 * of_sawtooth);
  return weights;
}

/// In two dimensions the integral with 1/y^2 diverges on the first shell unless P(0) = 0, which is
/// true of every mode that has this term. The Gauss rule puts a large weight on P(0), which
/// enforces it.
std::vector<double> Shells::Polynomial::integral(double from, double to, int power) const {
  std::vector<double> sums(count_);
  for (const auto& [u, weight] : gauss_rule<8>()) {
    const double position = std::lerp(from, to, u);
    // Only some builds would turn pow(x, -1) into this division, which rounds differently.
    const double raised = power == 0 ? 1 : power == -1 ? 1 / position : std::pow(position, power);
    const double factor = weight * (to - from) * raised;
    const std::vector<double> terms = basis(position, value);
    for (std::size_t n = 0; n < count_; ++n) sums[n] += factor * terms[n];
  }
  return combined(sums);
}

template <typename Visit>
void Shells::fold(std::ptrdiff_t first, std::span<const double> weights, std::size_t parity,
                  const Visit& visit) const {
  for (std::size_t j = 0; j < weights.size(); ++j) {
    const std::ptrdiff_t shell = first + static_cast<std::ptrdiff_t>(j);
    if (shell < 0 && !whole_line_) visit(-1 - shell, parity % 2 == 0 ? weights[j] : -weights[j]);
    if (shell >= 0 && shell < static_cast<std::ptrdiff_t>(cells())) visit(shell, weights[j]);
  }
}

Shells::Shells(std::size_t cells, std::size_t dimension, bool whole_line)
    : whole_line_(whole_line) {
  const auto count = static_cast<std::ptrdiff_t>(cells);

  for (std::ptrdiff_t i = 0; i < count; ++i)
    polynomials_.emplace_back(i - Band::half_bandwidth, 2 * Band::half_bandwidth + 1, dimension);
  const Band zero(cells);
  stencils_.fill({zero, zero, zero, zero, zero, {zero, zero, zero}});
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    const auto position = static_cast<double>(i);
    const auto add = [&](const auto& band, const std::vector<double>& weights, double factor) {
      for (std::size_t parity = 0; parity < 2; ++parity) {
        fold(i - Band::half_bandwidth, weights, parity, [&](std::ptrdiff_t shell, double weight) {
          std::invoke(band, stencils_[parity]).at(i, shell) += factor * weight;
        });
      }
    };
    const Polynomial& about_shell = polynomials_[static_cast<std::size_t>(i)];
    for (std::size_t node = 0; node < 3; ++node) {
      const auto [u, weight] = gauss_rule<3>()[node];
      add([node](Stencils& stencils) -> Band& { return stencils.at_nodes[node]; },
          about_shell.at(position + u, Polynomial::value), weight* spacing());
    }
    if (whole_line && i == 0) continue;  // a wall
    const Polynomial about_face(i - Band::half_bandwidth, 2 * Band::half_bandwidth, dimension);
    add(&Stencils::face_value, about_face.at(position, Polynomial::value), 1);
    add(&Stencils::face_slope, about_face.at(position, Polynomial::slope), per_length());
    add(&Stencils::face_dissipation, about_face.highest_term(position), spacing());
    if (dimension == 1) continue;
    add(&Stencils::over_y, about_shell.integral(position, position + 1, -1), per_length());
    add(&Stencils::over_y2, about_shell.integral(position, position + 1, -2), square(per_length()));
  }
}

std::vector<double> Shells::nodes() const {
  std::vector<double> positions;
  for (const QuadratureNode& node : gauss_rule<3>()) {
    for (std::size_t i = 0; i < cells(); ++i)
      positions.push_back(y_at(static_cast<double>(i) + node.x));
  }
  return positions;
}

std::vector<double> Shells::moment_weights(int power) const {
  const std::vector<double> y = nodes();
  std::vector<double> weights(cells());
  for (std::size_t node = 0; node < 3; ++node) {
    stencils(static_cast<std::size_t>(power))
        .at_nodes[node]
        .for_each([&](std::ptrdiff_t row, std::ptrdiff_t shell, double weight) {
          weights[shell] += weight * std::pow(y[node * cells() + row], power);
        });
  }
  return weights;
}

std::function<double(double)> Shells::cumulative(std::span<const double> shells,
                                                 std::size_t parity) const {
  std::vector<double> sums(cells() + 1);  // of the shells below each face
  std::partial_sum(shells.begin(), shells.end(), sums.begin() + 1);
  return [this, shells, parity, sums](double y) {
    const double position = std::max((y - y_at(0)) * per_length(), 0.0);
    if (position >= static_cast<double>(cells())) return sums[cells()] * spacing();
    const auto i = static_cast<std::size_t>(position);
    double sum = sums[i];
    fold(polynomials_[i].first, polynomials_[i].integral(std::floor(position), position, 0), parity,
         [&](std::ptrdiff_t shell, double weight) { sum += weight * shells[shell]; });
    return sum * spacing();
  };
}

}  // namespace tumble
