#include "run/checkpoint_contents.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <iterator>

#include "design/kinds.hpp"
#include "run/checkpoint_upgrade.hpp"

namespace tumble {
namespace {

// On disk, the sums of an accumulator are their bytes as 64-bit integers: for each frame, the top
// place and the digits of the sum, and then those of the sum of squares.
using SumWords = std::array<std::int64_t, 2 * (1 + ReproducibleSum::places)>;

std::vector<std::int64_t> words_of(const std::vector<PowerSums>& frames) {
  std::vector<std::int64_t> words;
  for (const PowerSums& sums : frames)
    std::ranges::copy(std::bit_cast<SumWords>(sums), std::back_inserter(words));
  return words;
}

std::vector<PowerSums> sums_from(const std::vector<std::int64_t>& words) {
  std::vector<PowerSums> frames;
  for (SumWords frame{}; (frames.size() + 1) * frame.size() <= words.size();) {
    std::copy_n(&words[frames.size() * frame.size()], frame.size(), frame.begin());
    frames.push_back(std::bit_cast<PowerSums>(frame));
  }
  return frames;
}

std::uint64_t unsigned_attribute(const Group& group, const char* name) {
  return std::bit_cast<std::uint64_t>(group.attribute<std::int64_t>(name));
}

/// A design is kept as its polynomial pieces. The controls' coefficients are interleaved, and
/// padded with zeros to the piece's number of terms.
void save_design(Group& group, const Protocol& protocol) {
  std::vector<double> ends;
  std::vector<std::uint64_t> terms;
  std::vector<double> coefficients;
  for (std::size_t piece = 0; piece < protocol.last_piece(); ++piece) {
    ends.push_back(protocol.end(piece));
    terms.push_back(protocol.terms(piece));
    for (std::size_t n = 0; n < terms.back(); ++n) {
      for (const Control& control : protocol.controls()) {
        const std::span<const double> series = protocol.series(control, piece);
        coefficients.push_back(n < series.size() ? series[n] : 0);
      }
    }
  }
  group.attributes["duration"] = protocol.duration();
  group.add_values("ends", ends);
  group.add_values("terms", terms);
  group.add_values("coefficients", coefficients);
}

Protocol design_from(const Group& group, const Transition& transition) {
  Protocol protocol(transition);
  const std::vector<double>& ends = group.values<double>("ends");
  auto coefficient = group.values<double>("coefficients").begin();
  for (std::size_t piece = 0; piece < ends.size(); ++piece) {
    PerControl<std::vector<double>> terms;
    for (std::size_t n = 0; n < group.values<std::uint64_t>("terms")[piece]; ++n) {
      for (const Control& control : protocol.controls()) terms[control].push_back(*coefficient++);
    }
    PerControl<std::span<const double>> series;
    for (const Control& control : protocol.controls()) series[control] = terms[control];
    protocol.append(ends[piece], series);
  }
  protocol.set_duration(group.attribute<double>("duration"));
  return protocol;
}

void save_search(Group& group, const std::vector<SearchRecord>& starts) {
  for (std::size_t i = 0; i < starts.size(); ++i) {
    if (starts[i].points.empty() && starts[i].found.empty()) continue;
    Group& start = group.add_group(std::to_string(i));
    for (const auto& [name, part] : SearchRecord::parts) start.add_values(name, starts[i].*part);
  }
}

std::vector<SearchRecord> search_from(const Group& group) {
  std::vector<SearchRecord> starts;
  for (const Group& start : group.groups) {
    const std::size_t number = std::stoul(start.name);
    starts.resize(std::max(starts.size(), number + 1));
    for (const auto& [name, part] : SearchRecord::parts)
      starts[number].*part = start.values<double>(name);
  }
  return starts;
}

void save_particles(Group& group, const ProtocolState& state) {
  group.attributes["blocks_done"] = static_cast<std::int64_t>(state.blocks_done);
  group.attributes["store_checksum"] = std::bit_cast<std::int64_t>(state.store_checksum);
  const WorkHistogram::State& work = state.statistics.final_work.state;
  group.add_values("counts", state.statistics.counts);
  Group& sums = group.add_group("accumulators");
  for (const auto& [name, frames] : state.statistics.sums) sums.add_values(name, words_of(frames));
  group.add_values("work_range", std::vector{work.lowest, work.highest});
  group.add_values("work_counts", std::vector(work.counts.begin(), work.counts.end()));
}

void restore_particles(const Group& group, ProtocolState& state) {
  state.blocks_done = unsigned_attribute(group, "blocks_done");
  state.store_checksum = unsigned_attribute(group, "store_checksum");
  state.statistics.counts = group.values<std::uint64_t>("counts");
  for (const Dataset& sums : group.group("accumulators").datasets)
    state.statistics.sums[sums.name] = sums_from(std::get<std::vector<std::int64_t>>(sums.values));
  WorkHistogram::State& work = state.statistics.final_work.state;
  work.lowest = group.values<double>("work_range").at(0);
  work.highest = group.values<double>("work_range").at(1);
  std::copy_n(group.values<std::uint64_t>("work_counts").begin(), work.counts.size(),
              work.counts.begin());
}

/// Calls `visit(name, values)` on each series of a PDE's progress.
template <typename Progress, typename Visit>
void for_each_series(Progress& progress, const Visit& visit) {
  visit("state", progress.state);
  visit("density", progress.result.density);
  visit("mass", progress.result.mass);
  visit("distance_to_target", progress.result.distances.of_state);
  visit("position_distance_to_target", progress.result.distances.of_position);
  for (const MeanSeries& series : mean_series) visit(series.name, progress.result.*series.values);
}

}  // namespace

Group to_record(const PdeProgress& progress) {
  const Resolution* axis = std::get_if<Resolution>(&progress.mesh);
  Group group{"pde",
              {{"time", progress.time},
               {"next_step", progress.next_step},
               {"work", progress.works.trap},
               {"active_work", progress.works.propulsion},
               {"first_energy", progress.first_energy},
               {"cells", static_cast<std::int64_t>(axis != nullptr ? axis->cells : 0)}}};
  if (axis != nullptr && axis->span) {
    group.add_values("span", std::vector{axis->span->min, axis->span->max});
    group.attributes["mesh_error"] = progress.result.mesh_error;
  }
  if (const PlaneMesh* plane = std::get_if<PlaneMesh>(&progress.mesh)) {
    const auto& [x, y] = plane->axes;
    group.add_values("plane_spans", std::vector{x.span.min, x.span.max, y.span.min, y.span.max});
    group.add_values("plane_counts",
                     std::vector<std::uint64_t>{x.cells, y.cells, plane->directions});
    group.attributes["mesh_error"] = progress.result.mesh_error;
    group.attributes["mesh_cure"] = progress.result.mesh_advice;
    group.attributes["steps"] = progress.result.steps;
  }
  for_each_series(progress,
                  [&](const char* name, auto& values) { group.add_values(name, values); });
  return group;
}

PdeProgress pde_progress_from(const Group& record) {
  PdeProgress progress{
      .time = record.attribute<double>("time"),
      .next_step = record.attribute<double>("next_step"),
      .works = {record.attribute<double>("work"), record.attribute<double>("active_work")},
      .first_energy = record.attribute<double>("first_energy")};
  // As with the particles' sums, a series that the record lacks is left out of the result.
  for_each_series(progress, [&](const char* name, auto& values) {
    if (record.has_dataset(name)) values = record.values<double>(name);
  });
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
  return progress;
}

Group to_record(const Timing& timing) { return {"timing", {timing.begin(), timing.end()}}; }

Group to_record(const RunState& state, const Deck& deck) {
  Group root;
  root.groups.push_back(to_record(state.timing));
  Group& designs = root.add_group("designs");
  for (const ProtocolRequest& request : deck.protocols) {
    if (!request.kind().searched || !state.designs.contains(request.name)) continue;
    save_design(designs.add_group(request.name), state.designs.at(request.name));
  }
  Group& searches = root.add_group("searches");
  for (const auto& [name, starts] : state.searches) save_search(searches.add_group(name), starts);
  if (!state.sampling) return root;

  Group& sampling = root.add_group("sampling");
  sampling.attributes = {{"every", state.sampling->every},
                         {"cells", static_cast<std::int64_t>(state.sampling->grid.cells)},
                         {"half_width", state.sampling->grid.half_width}};
  const Grid& grid = state.sampling->grid;
  sampling.add_values("placement", std::vector{grid.middle, grid.half_height, grid.middle_y});
  sampling.add_values("frames", state.sampling->frames);
  root.add_values("draft_extents", state.store_layout.extents);
  root.add_values("draft_structure", state.store_layout.around);
  root.attributes["state_slot"] = state.saved_state.slot;
  root.attributes["state_checksum"] = std::bit_cast<std::int64_t>(state.saved_state.checksum);
  Group& protocols = root.add_group("protocols");
  for (std::size_t i = 0; i < state.protocols.size(); ++i) {
    Group& group = protocols.add_group(deck.protocols[i].name);
    group.groups.push_back(to_record(state.protocols[i].pde));
    group.attributes["fields_checksum"] =
        std::bit_cast<std::int64_t>(state.protocols[i].fields_checksum);
    save_particles(group.add_group("particles"), state.protocols[i]);
  }
  return root;
}

RunState run_state_from(Group record, const Deck& deck) {
  upgrade_checkpoint(record);
  RunState state;
  for (const auto& [part, seconds] : record.group("timing").attributes) {
    state.timing[part] = std::get<double>(seconds);
  }
  for (const Group& design : record.group("designs").groups) {
    state.designs.emplace(design.name, design_from(design, deck.transition));
  }
  for (const Group& search : record.group("searches").groups)
    state.searches[search.name] = search_from(search);
  const Group* sampling = record.find_group("sampling");
  if (sampling == nullptr) return state;

  const std::vector<double>& placement = sampling->values<double>("placement");
  state.sampling = {sampling->attribute<double>("every"),
                    sampling->values<double>("frames"),
                    {static_cast<std::size_t>(sampling->attribute<std::int64_t>("cells")),
                     sampling->attribute<double>("half_width"), deck.transition.model.geometry(),
                     placement.at(0), placement.at(1), placement.at(2)}};
  state.store_layout = {record.values<std::uint64_t>("draft_extents"),
                        record.values<std::int8_t>("draft_structure")};
  state.saved_state = {record.attribute<std::int64_t>("state_slot"),
                       unsigned_attribute(record, "state_checksum")};
  for (const ProtocolRequest& request : deck.protocols) {
    const Group& group = record.group("protocols").group(request.name);
    ProtocolState& protocol = state.protocols.emplace_back();
    protocol.pde = pde_progress_from(group.group("pde"));
    protocol.fields_checksum = unsigned_attribute(group, "fields_checksum");
    restore_particles(group.group("particles"), protocol);
  }
  return state;
}

}  // namespace tumble
