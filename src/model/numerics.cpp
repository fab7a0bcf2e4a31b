#include "model/numerics.hpp"

#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <charconv>
#include <cmath>
#include <cstdint>

namespace tumble {

template <unsigned Points>
std::span<const QuadratureNode> gauss_rule() {
  static const std::vector<QuadratureNode> rule = [] {
    using Gauss = boost::math::quadrature::gauss<double, Points>;  // lists the nodes x >= 0
    std::vector<QuadratureNode> nodes;
    for (std::size_t i = 0; i < Gauss::abscissa().size(); ++i) {
      const double x = Gauss::abscissa()[i];
      const double weight = Gauss::weights()[i] / 2;
      nodes.push_back({(1 + x) / 2, weight});
      if (x != 0) nodes.push_back({(1 - x) / 2, weight});
    }
    std::sort(nodes.begin(), nodes.end(), [](auto a, auto b) { return a.x < b.x; });
    return nodes;
  }();
  return rule;
}

template std::span<const QuadratureNode> gauss_rule<3>();
template std::span<const QuadratureNode> gauss_rule<8>();
template std::span<const QuadratureNode> gauss_rule<16>();

double find_root(const std::function<double(double)>& f, double a, double b) {
  std::uintmax_t iterations = 500;
  const auto [low, high] = boost::math::tools::toms748_solve(
      f, a, b, boost::math::tools::eps_tolerance<double>(), iterations);
  return (low + high) / 2;
}

double find_minimum(const std::function<double(double)>& f, double a, double b) {
  // Brent's tolerance is absolute near zero, so search in units of the interval.
  const auto scaled = [&](double u) { return f(std::lerp(a, b, u)); };
  return boost::math::tools::brent_find_minima(scaled, 0.0, 1.0, 26).second;
}

std::vector<double> spaced_values(double first, double last, std::size_t count, bool logarithmic) {
  std::vector<double> values(count, first);
  for (std::size_t i = 1; i < count; ++i) {
    const double u = static_cast<double>(i) / static_cast<double>(count - 1);
    values[i] =
        round_decimal(logarithmic ? first * std::pow(last / first, u) : std::lerp(first, last, u));
  }
  if (count > 1) values.back() = last;
  return values;
}

double round_decimal(double value) {
  std::array<char, 32> text{};
  const char* end =
      std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, 14).ptr;
  std::from_chars(text.data(), end, value);
  return value;
}

double decay_integral(double rate, double t) {
  return rate == 0 ? t : -std::expm1(-rate * t) / rate;
}

}  // namespace tumble
