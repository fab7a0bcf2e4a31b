#include "output/protocol_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <sstream>
#include <utility>

#include "numerics/histogram.hpp"
#include "protocol/sampling.hpp"
#include "scales/box.hpp"

namespace tumble {

void add_grid_axes(Group& root, const Grid& grid) {
  for (std::size_t i = 0; const Grid& axis : grid.axes()) {
    const std::string name = grid.axis_name(i++);
    root.add_axis(name, "cell centres", axis.centres());
    root.add_axis(name + "_edges", "cell edges", axis.edges());
  }
  if (grid.directions() == 1) return;
  root.add_axis("direction",
                grid.radial() ? "+1 for particles that swim outward, -1 for inward"
                              : "+1 for particles that move right, -1 for left",
                std::vector<std::int8_t>{1, -1});
}

std::vector<Dimension> place_dimensions(const Grid& grid) {
  std::vector<Dimension> dimensions;
  for (const Grid& axis : grid.axes())
    dimensions.push_back({grid.axis_name(dimensions.size()), axis.cells});
  return dimensions;
}

std::vector<Dimension> density_dimensions(const Grid& grid) {
  std::vector<Dimension> dimensions = place_dimensions(grid);
  if (grid.directions() > 1) dimensions.insert(dimensions.begin(), {"direction", 2});
  return dimensions;
}

const char* describe_density(const Grid& grid) {
  if (grid.plane()) return "cell averages of the probability for each unit of area in x and y";
  return grid.radial() ? "cell averages of the probability for each unit of r, by direction"
                       : "cell averages of P+ and P-";
}

std::vector<double> potential_on(const Grid& grid, const Model& model, const Controls& c) {
  const Lattice lattice = lattice_of(grid);
  std::vector<double> energies = model.energies(c, lattice.points());
  if (std::ranges::all_of(energies, [](double u) { return std::isfinite(u); })) return energies;
  // A formula such as sin(x)/x is 0/0 at a single point, and has its limit just beside it.
  const std::vector<double> beside = model.energies(c, lattice.points(off_centre));
  double highest = 0;
  for (std::size_t i = 0; i < energies.size(); ++i) {
    if (!std::isfinite(energies[i])) energies[i] = beside[i];
    if (std::isfinite(energies[i])) highest = std::max(highest, energies[i]);
  }
  std::ranges::replace_if(
      energies, [](double u) { return !std::isfinite(u); }, highest);
  return energies;
}

void add_mesh(Group& group, const PdeMesh& mesh, double error) {
  const PlaneMesh* plane = std::get_if<PlaneMesh>(&mesh);
  if (plane == nullptr) return;
  group.attributes["mesh_cells"] = static_cast<std::int64_t>(plane->axes[0].cells);
  group.attributes["mesh_cells_y"] = static_cast<std::int64_t>(plane->axes[1].cells);
  group.attributes["modes"] = static_cast<std::int64_t>(plane->directions);
  group.attributes["mesh_error"] = error;
}

// The axis is `control_time`, because netCDF readers would confuse one named `time` with the
// frames'.
Group& add_control_rows(Group& protocol, const ControlRows& rows) {
  const auto column = [&](auto value) {
    std::vector<double> values(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) values[i] = value(i);
    return values;
  };
  Group& group = protocol.add_group("controls");
  for (const char* name : {"control_time", "time"}) {
    group.add_list(name, "times between which the controls are linear; a jump is a repeated time",
                   "control_time", column([&](std::size_t row) { return rows.time(row); }));
  }
  for (const Control& control : rows.controls()) {
    group.add_list(std::string(control.name), fmt::format("the control {}", control.name),
                   "control_time",
                   column([&](std::size_t row) { return rows.value(row, control); }));
  }
  return group;
}

std::vector<Dimension> ProtocolRecord::in_time(std::vector<Dimension> dimensions) const {
  dimensions.insert(dimensions.begin(), {"time", frames.size()});
  return dimensions;
}

void ProtocolRecord::add_controls(const Protocol& protocol) const {
  CurveRows curves = sample_curves(protocol);
  ControlRows& rows = curves.rows;
  if (rows.last_time() < frames.back()) rows.add(frames.back(), protocol.transition().target);
  add_control_rows(parent, rows).attributes["accuracy"] = curves.accuracy;
}

void ProtocolRecord::add_potential(const Protocol& protocol) const {
  std::vector<double> energies;
  for (const double t : frames)
    std::ranges::copy(potential_on(grid, protocol.transition().model, protocol.at(t)),
                      std::back_inserter(energies));
  parent.add("potential", describe_potential, in_time(place_dimensions(grid)), std::move(energies));
}

Group& ProtocolRecord::add_method(const char* name, Means& means,
                                  std::vector<double> density) const {
  Group& method = parent.add_group(name);
  method.add_axis("component", "number of the axis", numbering(dimension));
  if (!density.empty())
    method.add("density", describe_density(grid), in_time(density_dimensions(grid)),
               std::move(density));
  add_means(method, means, false);
  return method;
}

void ProtocolRecord::add_means(Group& method, Means& means, bool errors) const {
  for (const auto& [name, description, values] : mean_series) {
    if ((means.*values).empty()) continue;
    std::vector<Dimension> dimensions = in_time({});
    if (values == &Means::mean_position) dimensions.push_back({"component", dimension});
    method.add(errors ? fmt::format("{}_error", name) : name,
               errors ? fmt::format("standard error of {}", name) : description, dimensions,
               std::move(means.*values));
  }
}

void ProtocolRecord::add_polarization(Group& method, Values values) const {
  const Dimension along =
      dimension == 2
          ? Dimension{"component", 2}
          : method.add_axis("plane_component", "number of the axis in the plane", numbering(2));
  method.add("polarization", describe_polarization,
             in_time({along, {"x", grid.cells}, {"y", grid.cells}}), std::move(values));
}

void ProtocolRecord::add(ExactResult exact) const {
  add_method("exact", exact, std::move(exact.density));
}

Group& ProtocolRecord::add(PdeResult pde) const {
  const bool in_store = grid.directions() == 1;
  Group& group = add_method("pde", pde, in_store ? std::vector<double>() : std::move(pde.density));
  if (in_store) {
    group.attributes["steps"] = pde.steps;
    group.add("density", describe_density(grid), in_time(density_dimensions(grid)), {});
    add_polarization(group, {});
  }
  group.add_list("distance_to_target", "L1 distance to the target's steady state", "time",
                 std::move(pde.distances.of_state));
  if (pde.distances.of_position.size() == frames.size())
    group.add_list("position_distance_to_target", "the same, after the directions have been summed",
                   "time", std::move(pde.distances.of_position));
  group.add_list("mass", "total probability, inside the grid and outside", "time",
                 std::move(pde.mass));
  return group;
}

Group& ProtocolRecord::add(ParticleResult particles) const {
  Group& group = add_method("particles", particles, std::move(particles.density));
  add_means(group, particles.errors, true);
  group.attributes["count"] = static_cast<std::int64_t>(particles.count);
  group.add("counts", "particles in each cell", in_time(density_dimensions(grid)),
            std::move(particles.counts));
  group.add_list("outside", "particles beyond the grid", "time", std::move(particles.outside));
  if (grid.directions() == 1) add_polarization(group, std::move(particles.polarization));
  if (particles.work_variance.empty()) return group;
  group.add_list("work_variance", "variance of the work done so far", "time",
                 std::move(particles.work_variance));
  std::vector<double> centres;
  for (std::size_t i = 0; i < particles.work_counts.size(); ++i) {
    centres.push_back((particles.work_edges[i] + particles.work_edges[i + 1]) / 2);
  }
  group.add_axis("work_bin", "bin centres of work_histogram", std::move(centres));
  group.add_axis("work_edges", "bin edges of work_histogram", std::move(particles.work_edges));
  group.add_list("work_histogram", "particles by their work at the last frame; none is left out",
                 "work_bin", std::move(particles.work_counts));
  return group;
}

void ProtocolRecord::add(Validation validation) const {
  Group& group = parent.add_group("validation");
  group.attributes["passed"] = std::int64_t{validation.passed() ? 1 : 0};
  group.attributes["comparisons"] = static_cast<std::int64_t>(
      std::ranges::count(validation.comparisons, Check::methods, &Comparison::kind));
  if (!validation.doubt.empty()) group.attributes["doubt"] = validation.doubt;
  group.attributes["explanation"] = validation.explain(frames);
  for (Comparison& comparison : validation.comparisons) {
    const std::string name = comparison.name();
    group.add_list(name, comparison.description, "time", std::move(comparison.statistic));
    group.add_list(name + "_bound", fmt::format("the most that {} may be", name), "time",
                   std::move(comparison.bound));
  }
}

bool passed(const Group& protocol) {
  return protocol.group("validation").attribute<std::int64_t>("passed") == 1;
}

std::string explain_disagreement(const Group& protocol) {
  std::istringstream lines(protocol.group("validation").attribute<std::string>("explanation"));
  std::string text;
  for (std::string line; std::getline(lines, line);) text += protocol.name + ": " + line + "\n";
  return text;
}

std::string controls_csv(const ControlRows& rows) {
  std::string text = "time";
  for (const Control& control : rows.controls()) text += fmt::format(",{}", control.name);
  const auto out = std::back_inserter(text);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    fmt::format_to(out, "\n{}", rows.time(i));
    for (const Control& control : rows.controls())
      fmt::format_to(out, ",{}", rows.value(i, control));
  }
  return text + "\n";
}

}  // namespace tumble
