#include "run/phase_diagram.hpp"

#include <algorithm>
#include <cmath>

#include "model/phase.hpp"
#include "model/steady_state.hpp"

namespace tumble {
namespace {

std::vector<double> curvatures(const PhaseDiagramSettings& settings, const Communicator& ranks) {
  const std::size_t columns = settings.lambda.size();
  std::vector<double> values(settings.kappa.size() * columns);
  ranks.together([&] {
    // The cost varies with kappa, so the rows are dealt out in turn.
    for (auto row = static_cast<std::size_t>(ranks.rank()); row < settings.kappa.size();
         row += static_cast<std::size_t>(ranks.size())) {
      for (std::size_t column = 0; column < columns; ++column) {
        values[row * columns + column] =
            centre_curvature(settings.kappa[row], settings.lambda[column]);
      }
    }
  });
  ranks.sum(values);
  return values;
}

void add_boundary(Group& group, const std::vector<double>& all_lambdas) {
  std::vector<double> lambdas;
  std::vector<double> kappas;
  for (const double lambda : all_lambdas) {
    if (const std::optional<double> kappa = phase_boundary(lambda)) {
      lambdas.push_back(lambda);
      kappas.push_back(*kappa);
    }
  }
  group.add_axis("boundary_lambda", "the values of lambda above 1, which have a boundary", lambdas);
  group.add_list("boundary_kappa", "states of larger kappa are active-like", "boundary_lambda",
                 kappas);
}

void add_points(Group& group, const std::vector<PhasePoint>& points) {
  constexpr std::size_t cells = 1000;
  std::vector<double> kappas;
  std::vector<double> lambdas;
  std::vector<double> positions;
  std::vector<double> densities;
  for (const auto& [kappa, lambda] : points) {
    const Shape shape{.beta = 1 / (2 * kappa), .active_width = lambda, .thermal_variance = 1};
    const Grid grid{cells, std::min(lambda + 7, 7 * std::sqrt(shape.variance()))};
    const std::vector<double> centres = grid.centres();
    const std::vector<double> density = cell_averages(shape, grid);
    kappas.push_back(kappa);
    lambdas.push_back(lambda);
    positions.insert(positions.end(), centres.begin(), centres.end());
    densities.insert(densities.end(), density.begin(), density.end());
  }
  const Dimension point = group.add_axis("point", "number of the point", numbering(points.size()));
  const Dimension cell = group.add_axis("cell", "number of the cell", numbering(cells));
  group.add_list("point_kappa", "kappa at each point", "point", kappas);
  group.add_list("point_lambda", "lambda at each point", "point", lambdas);
  group.add("point_x", "cell centres, in units of sqrt(D/(mu k))", {point, cell}, positions);
  group.add("point_density", "cell averages of P+ and P-, in those units",
            {point, {"direction", 2}, cell}, densities);
}

}  // namespace

Group phase_diagram_record(const PhaseDiagramSettings& settings, const Communicator& ranks) {
  Group group{"phase_diagram", {}, {}, {}};
  const Dimension kappa = group.add_axis("kappa", "mu k / gamma", settings.kappa);
  const Dimension lambda = group.add_axis("lambda", "v / sqrt(mu k D)", settings.lambda);
  group.add("curvature",
            "second derivative of P+ + P- at x = 0, with x in units of sqrt(D/(mu k)); positive "
            "where the state is active-like",
            {kappa, lambda}, curvatures(settings, ranks));
  add_boundary(group, settings.lambda);
  if (!settings.points.empty()) add_points(group, settings.points);
  return group;
}

}  // namespace tumble
