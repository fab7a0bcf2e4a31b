#include "run/phase_diagram.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "exact/density.hpp"
#include "exact/steady.hpp"
#include "numerics/progress_stage.hpp"
#include "output/protocol_record.hpp"

namespace tumble {
namespace {

/// Computes a matrix row by row, and gives it to all ranks. The rows differ in cost, so they are
/// assigned to the ranks round-robin.
std::vector<double> in_rows(std::size_t rows, std::size_t columns, const Communicator& ranks,
                            const char* name,
                            const std::function<std::vector<double>(std::size_t)>& row_at) {
  const ProgressStage stage(name);
  std::vector<double> values(rows * columns);
  ranks.together([&] {
    for (auto row = static_cast<std::size_t>(ranks.rank()); row < rows;
         row += static_cast<std::size_t>(ranks.size())) {
      stage.report(static_cast<double>(row) / static_cast<double>(rows), WorkLeft::similar);
      std::ranges::copy(row_at(row), &values[row * columns]);
    }
  });
  ranks.sum(values);
  return values;
}

void add_boundary(Group& group, const SteadyFamily& family, const std::vector<double>& all_lambdas,
                  const Communicator& ranks) {
  const std::vector<double> all_kappas = in_rows(
      all_lambdas.size(), 1, ranks, "phase boundary",
      [&](std::size_t row) { return std::vector{family.boundary(all_lambdas[row]).value_or(0)}; });
  std::vector<double> lambdas;
  std::vector<double> kappas;
  for (std::size_t i = 0; i < all_lambdas.size(); ++i) {
    if (all_kappas[i] == 0) continue;
    lambdas.push_back(all_lambdas[i]);
    kappas.push_back(all_kappas[i]);
  }
  group.add_axis("boundary_lambda", "the values of lambda that have a boundary", lambdas);
  group.add_list("boundary_kappa", "states of larger kappa are active-like", "boundary_lambda",
                 kappas);
}

void add_points(Group& group, const SteadyFamily& family, const std::vector<PhasePoint>& points) {
  const ProgressStage stage("densities at the points");
  constexpr std::size_t cells = 1000;  // enough for a smooth plot
  constexpr double deviations = 7;     // a Gaussian has fallen to 2e-11 of its peak there
  const Model& model = family.model();
  Grid grid{cells, 0, model.geometry()};
  std::vector<double> kappas;
  std::vector<double> lambdas;
  std::vector<double> positions;
  std::vector<double> densities;
  for (const auto& [kappa, lambda] : points) {
    const Controls state = family.state(kappa, lambda);
    const double spread = std::sqrt(steady_second_moments(model, state).variance() /
                                    static_cast<double>(model.dimension()));
    // In these units the swimming carries a particle at most lambda |e| from the centre, and the
    // thermal noise has a standard deviation of 1.
    const double farthest = lambda * model.greatest_propulsion(deviations) + deviations;
    grid.half_width =
        std::min(model.bounded_propulsion() ? farthest : HUGE_VAL, deviations * spread);
    const std::vector<double> centres = grid.centres();
    const std::vector<double> density = steady_density(model, state, grid).cell_averages;
    kappas.push_back(kappa);
    lambdas.push_back(lambda);
    positions.insert(positions.end(), centres.begin(), centres.end());
    densities.insert(densities.end(), density.begin(), density.end());
  }
  const Dimension point = group.add_axis("point", "number of the point", numbering(points.size()));
  const Dimension cell = group.add_axis("cell", "number of the cell", numbering(cells));
  group.add_list("point_kappa", "kappa at each point", "point", kappas);
  group.add_list("point_lambda", "lambda at each point", "point", lambdas);
  group.add(std::string("point_") + grid.axis_name(0), "cell centres, in units of sqrt(D/(mu k))",
            {point, cell}, positions);
  group.add("point_density", std::string(describe_density(grid)) + ", in those units",
            {point, {"direction", 2}, cell}, densities);
}

}  // namespace

Group phase_diagram_record(const PhaseDiagramSettings& settings, const Transition& transition,
                           const Communicator& ranks) {
  const SteadyFamily family(transition.model, transition.initial);
  Group group{"phase_diagram"};
  const Dimension kappa = group.add_axis("kappa", "mu k over the rate of turning", settings.kappa);
  const Dimension lambda = group.add_axis("lambda", "v / sqrt(mu k D)", settings.lambda);
  group.add("curvature",
            "second derivative of the density in space at x = 0, with x in units of "
            "sqrt(D/(mu k)); positive where the state is active-like",
            {kappa, lambda},
            in_rows(kappa.size, lambda.size, ranks, "phase diagram", [&](std::size_t row) {
              return family.curvatures(settings.kappa[row], settings.lambda);
            }));
  add_boundary(group, family, settings.lambda, ranks);
  if (!settings.points.empty() && ranks.is_root()) add_points(group, family, settings.points);
  return group;
}

}  // namespace tumble
