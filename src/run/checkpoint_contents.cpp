#include "run/checkpoint_contents.hpp"

#include <bit>
#include <tuple>

#include "design/kinds.hpp"
#include "run/checkpoint_pde.hpp"

namespace tumble {
namespace {

/// Format 1 requires the first of a frame's sums, and the PDE's variance and mean work. If a
/// checkpoint has no more, the result goes without the other means.
constexpr std::size_t first_sums = FrameSums::x8;

std::vector<std::int64_t> digits_of(const std::vector<FrameSums>& frames, std::size_t first,
                                    std::size_t end) {
  std::vector<std::int64_t> digits;
  for (const FrameSums& sums : frames) {
    for (std::size_t i = first; i < end; ++i) {
      digits.push_back(sums[i].top);
      digits.insert(digits.end(), sums[i].digits.begin(), sums[i].digits.end());
    }
  }
  return digits;
}

void restore_sums(const std::vector<std::int64_t>& digits, std::size_t first, std::size_t end,
                  std::vector<FrameSums>& frames) {
  frames.resize(digits.size() / ((end - first) * (1 + OrderFreeSum::places)));
  auto next = digits.begin();
  for (FrameSums& sums : frames) {
    for (std::size_t i = first; i < end; ++i) {
      sums[i].top = *next++;
      for (std::int64_t& digit : sums[i].digits) digit = *next++;
    }
  }
}

void keep_design(Group& group, const Protocol& protocol) {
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
  add_values(group, "ends", ends);
  add_values(group, "terms", terms);
  add_values(group, "coefficients", coefficients);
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

void keep_search(Group& group, const std::vector<StartNotes>& starts) {
  for (std::size_t i = 0; i < starts.size(); ++i) {
    if (starts[i].points.empty() && starts[i].found.empty()) continue;
    Group& start = group.add_group(std::to_string(i));
    for (const auto& [name, part] : StartNotes::parts) add_values(start, name, starts[i].*part);
  }
}

std::vector<StartNotes> search_from(const Group& group) {
  std::vector<StartNotes> starts;
  for (const Group& start : group.groups) {
    const std::size_t number = std::stoul(start.name);
    starts.resize(std::max(starts.size(), number + 1));
    for (const auto& [name, part] : StartNotes::parts)
      starts[number].*part = start.values<double>(name);
  }
  return starts;
}

void keep_particles(Group& group, const ProtocolState& state) {
  group.attributes["blocks_done"] = static_cast<std::int64_t>(state.blocks_done);
  group.attributes["store_checksum"] = std::bit_cast<std::int64_t>(state.store_checksum);
  const WorkHistogram::State& work = state.tallies.final_work.state;
  add_values(group, "counts", state.tallies.counts);
  add_values(group, "sums", digits_of(state.tallies.sums, 0, first_sums));
  if (!state.tallies.only_first_sums) {
    add_values(group, "more_sums", digits_of(state.tallies.sums, first_sums, FrameSums::y4));
    add_values(group, "sums_about_origin",
               digits_of(state.tallies.sums, FrameSums::y4, FrameSums().size()));
  }
  add_values(group, "work_range", std::vector{work.lowest, work.highest});
  add_values(group, "work_counts", std::vector(work.counts.begin(), work.counts.end()));
}

void restore_particles(const Group& group, ProtocolState& state) {
  state.blocks_done = static_cast<std::uint64_t>(group.attribute<std::int64_t>("blocks_done"));
  state.store_checksum =
      std::bit_cast<std::uint64_t>(group.attribute<std::int64_t>("store_checksum"));
  state.tallies.counts = group.values<std::uint64_t>("counts");
  restore_sums(group.values<std::int64_t>("sums"), 0, first_sums, state.tallies.sums);
  if (group.has_dataset("more_sums")) {
    restore_sums(group.values<std::int64_t>("more_sums"), first_sums, FrameSums::y4,
                 state.tallies.sums);
  } else {
    state.tallies.only_first_sums = state.blocks_done > 0;
  }
  if (group.has_dataset("sums_about_origin"))
    restore_sums(group.values<std::int64_t>("sums_about_origin"), FrameSums::y4, FrameSums().size(),
                 state.tallies.sums);
  WorkHistogram::State& work = state.tallies.final_work.state;
  work.lowest = group.values<double>("work_range").at(0);
  work.highest = group.values<double>("work_range").at(1);
  std::copy_n(group.values<std::uint64_t>("work_counts").begin(), work.counts.size(),
              work.counts.begin());
}

}  // namespace

Group to_record(const Timing& timing) { return {"timing", {timing.begin(), timing.end()}, {}, {}}; }

Group to_record(const RunState& state, const Deck& deck) {
  Group root;
  root.groups.push_back(to_record(state.timing));
  Group& designs = root.add_group("designs");
  for (const ProtocolRequest& request : deck.protocols) {
    if (!request.kind().searched || !state.designs.contains(request.name)) continue;
    keep_design(designs.add_group(request.name), state.designs.at(request.name));
  }
  Group& searches = root.add_group("searches");
  for (const auto& [name, starts] : state.searches) keep_search(searches.add_group(name), starts);
  if (!state.sampling) return root;

  Group& sampling = root.add_group("sampling");
  sampling.attributes = {{"every", state.sampling->every},
                         {"cells", static_cast<std::int64_t>(state.sampling->grid.cells)},
                         {"half_width", state.sampling->grid.half_width}};
  const Grid& grid = state.sampling->grid;
  add_values(sampling, "placement", std::vector{grid.middle, grid.half_height, grid.middle_y});
  add_values(sampling, "frames", state.sampling->frames);
  add_values(root, "draft_extents", state.skeleton.extents);
  add_values(root, "draft_structure", state.skeleton.around);
  root.attributes["state_slot"] = state.saved_state.slot;
  root.attributes["state_checksum"] = std::bit_cast<std::int64_t>(state.saved_state.checksum);
  Group& protocols = root.add_group("protocols");
  for (std::size_t i = 0; i < state.protocols.size(); ++i) {
    Group& group = protocols.add_group(deck.protocols[i].name);
    group.groups.push_back(to_record(state.protocols[i].pde));
    group.attributes["fields_checksum"] =
        std::bit_cast<std::int64_t>(state.protocols[i].fields_checksum);
    keep_particles(group.add_group("particles"), state.protocols[i]);
  }
  return root;
}

RunState run_state_from(const Group& record, const Deck& deck) {
  RunState state;
  for (const auto& [part, seconds] : record.group("timing").attributes) {
    state.timing[part] = std::get<double>(seconds);
  }
  for (const Group& design : record.group("designs").groups) {
    state.designs.emplace(design.name, design_from(design, deck.transition));
  }
  if (const Group* searches = record.find_group("searches")) {
    for (const Group& search : searches->groups) state.searches[search.name] = search_from(search);
  }
  const Group* sampling = record.find_group("sampling");
  if (sampling == nullptr) return state;

  state.sampling = {sampling->attribute<double>("every"),
                    sampling->values<double>("frames"),
                    {static_cast<std::size_t>(sampling->attribute<std::int64_t>("cells")),
                     sampling->attribute<double>("half_width"), deck.transition.model.geometry()}};
  if (sampling->has_dataset("placement")) {
    const std::vector<double>& placement = sampling->values<double>("placement");
    Grid& grid = state.sampling->grid;
    std::tie(grid.middle, grid.half_height, grid.middle_y) =
        std::tuple(placement.at(0), placement.at(1), placement.at(2));
  }
  state.skeleton = {record.values<std::uint64_t>("draft_extents"),
                    record.values<std::int8_t>("draft_structure")};
  const auto number_in = [](const Group& group, const char* name) {
    return group.attributes.contains(name) ? group.attribute<std::int64_t>(name) : 0;
  };
  state.saved_state = {number_in(record, "state_slot"),
                       std::bit_cast<std::uint64_t>(number_in(record, "state_checksum"))};
  for (const ProtocolRequest& request : deck.protocols) {
    const Group& group = record.group("protocols").group(request.name);
    ProtocolState& protocol = state.protocols.emplace_back();
    protocol.pde = pde_progress_from(group.group("pde"));
    protocol.fields_checksum = std::bit_cast<std::uint64_t>(number_in(group, "fields_checksum"));
    restore_particles(group.group("particles"), protocol);
  }
  return state;
}

}  // namespace tumble
