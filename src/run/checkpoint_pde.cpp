#include "run/checkpoint_pde.hpp"

namespace tumble {

Group to_record(const PdeProgress& progress) {
  const Resolution* axis = std::get_if<Resolution>(&progress.mesh);
  Group group{"pde",
              {{"time", progress.time},
               {"next_step", progress.next_step},
               {"work", progress.works.trap},
               {"active_work", progress.works.propulsion},
               {"first_energy", progress.first_energy},
               {"cells", static_cast<std::int64_t>(axis != nullptr ? axis->cells : 0)}},
              {},
              {}};
  if (axis != nullptr && axis->span) {
    add_values(group, "span", std::vector{axis->span->min, axis->span->max});
    group.attributes["mesh_error"] = progress.result.mesh_error;
  }
  if (const PlaneMesh* plane = std::get_if<PlaneMesh>(&progress.mesh)) {
    const auto& [x, y] = plane->axes;
    add_values(group, "plane_spans", std::vector{x.span.min, x.span.max, y.span.min, y.span.max});
    add_values(group, "plane_counts",
               std::vector<std::uint64_t>{x.cells, y.cells, plane->directions});
    group.attributes["mesh_error"] = progress.result.mesh_error;
    group.attributes["mesh_cure"] = progress.result.mesh_advice;
    group.attributes["steps"] = progress.result.steps;
  }
  add_values(group, "state", progress.state);
  add_values(group, "density", progress.result.density);
  add_values(group, "mass", progress.result.mass);
  add_values(group, "distance_to_target", progress.result.distances.of_state);
  add_values(group, "position_distance_to_target", progress.result.distances.of_position);
  for (const MeanSeries& series : mean_series)
    add_values(group, series.name, progress.result.*series.values);
  return group;
}

PdeProgress pde_progress_from(const Group& record) {
  PdeProgress progress{
      .state = record.values<double>("state"),
      .time = record.attribute<double>("time"),
      .next_step = record.attribute<double>("next_step"),
      .works = {record.attribute<double>("work"), record.attribute<double>("active_work")},
      .first_energy = record.attribute<double>("first_energy")};
  if (const auto cells = static_cast<std::size_t>(record.attribute<std::int64_t>("cells"));
      cells > 0) {
    Resolution mesh{.cells = cells, .modes = progress.state.size() / cells};
    if (record.has_dataset("span")) {
      mesh.span = {record.values<double>("span").at(0), record.values<double>("span").at(1)};
      progress.result.mesh_error = record.attribute<double>("mesh_error");
    }
    progress.mesh = mesh;
  }
  if (record.has_dataset("plane_spans")) {
    const std::vector<double>& ends = record.values<double>("plane_spans");
    const std::vector<std::uint64_t>& counts = record.values<std::uint64_t>("plane_counts");
    progress.mesh = PlaneMesh{
        {{{{ends.at(0), ends.at(1)}, counts.at(0)}, {{ends.at(2), ends.at(3)}, counts.at(1)}}},
        counts.at(2)};
    progress.result.mesh_error = record.attribute<double>("mesh_error");
    progress.result.mesh_advice = record.attribute<std::string>("mesh_cure");
    progress.result.steps = record.attribute<std::int64_t>("steps");
  }
  progress.result.density = record.values<double>("density");
  progress.result.mass = record.values<double>("mass");
  progress.result.distances.of_state = record.values<double>("distance_to_target");
  progress.result.distances.of_position = record.values<double>("position_distance_to_target");
  for (const MeanSeries& series : mean_series)
    progress.result.*series.values = record.values<double>(series.name);
  return progress;
}

}  // namespace tumble
