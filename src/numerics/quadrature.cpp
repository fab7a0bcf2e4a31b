#include "numerics/quadrature.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <vector>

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

}  // namespace tumble
