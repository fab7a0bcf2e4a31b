// Version 1 grew from release to release by items that may be absent, and kept the particles' sums
// in numbered slots. Version 2 has all of those items, and keeps the sums by name.
#include "run/checkpoint_upgrade.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <map>

namespace tumble {
namespace {

/// An accumulator, with the slots in which version 1 has its sum and its sum of squares.
struct NumberedSums {
  const char* name;
  std::array<std::size_t, 2> slots;
};

constexpr std::size_t no_slot = 99;  ///< for a sum that no result depends on

constexpr std::array<NumberedSums, 15> numbered_sums{{{"r2", {0, 1}},
                                                      {"work", {2, 3}},
                                                      {"r8", {4, no_slot}},
                                                      {"active_work", {5, 6}},
                                                      {"heat", {7, 8}},
                                                      {"y0", {9, 16}},
                                                      {"y1", {10, 18}},
                                                      {"y2", {11, 21}},
                                                      {"y_squared", {no_slot, 12}},
                                                      {"y_squared_y0", {13, no_slot}},
                                                      {"y_squared_y1", {14, no_slot}},
                                                      {"y_squared_y2", {15, no_slot}},
                                                      {"y0_y1", {17, no_slot}},
                                                      {"y0_y2", {19, no_slot}},
                                                      {"y1_y2", {20, no_slot}}}};

/// The slots lie in up to three datasets, frame by frame. An accumulator of which the checkpoint
/// has no slot is left out, and so the resumed run does not follow it.
void name_the_sums(Group& particles) {
  constexpr std::size_t words = 1 + ReproducibleSum::places;
  std::map<std::size_t, std::vector<const std::int64_t*>> slots;  // the words of each frame
  std::size_t first = 0;
  for (const auto& [dataset, count] :
       {std::pair{"sums", 4U}, {"more_sums", 8U}, {"sums_about_origin", 10U}}) {
    if (!particles.has_dataset(dataset)) break;
    const std::vector<std::int64_t>& values = particles.values<std::int64_t>(dataset);
    for (std::size_t i = 0; i < values.size() / words; ++i)
      slots[first + i % count].push_back(&values[i * words]);
    first += count;
  }
  const std::array<std::int64_t, words> zero{ReproducibleSum().top};
  Group& accumulators = particles.add_group("accumulators");
  for (const auto& [name, pair] : numbered_sums) {
    std::vector<std::int64_t> values;
    for (std::size_t frame = 0; frame < slots[std::ranges::min(pair)].size(); ++frame) {
      for (const std::size_t slot : pair)
        std::copy_n(slots[slot].empty() ? zero.data() : slots[slot][frame], words,
                    std::back_inserter(values));
    }
    if (!values.empty()) accumulators.add_values(name, values);
  }
}

void upgrade_pde(Group& pde) {
  // A checkpoint without these is of run-and-tumble particles on a line, with two values in a cell.
  const auto cells = static_cast<std::int64_t>(pde.values<double>("state").size() / 2);
  pde.attributes.insert({{"cells", cells}, {"active_work", 0.0}, {"first_energy", 0.0}});
}

void upgrade_from_version_1(Group& root) {
  constexpr std::int64_t none = 0;
  root.attributes.insert({{"state_slot", none}, {"state_checksum", none}});
  if (root.find_group("searches") == nullptr) root.add_group("searches");
  for (Group& group : root.groups) {
    if (group.name == "sampling" && !group.has_dataset("placement"))
      group.add_values("placement", std::vector<double>(3));
    if (group.name != "protocols") continue;
    for (Group& protocol : group.groups) {
      protocol.attributes.emplace("fields_checksum", none);
      for (Group& method : protocol.groups) {
        if (method.name == "pde") upgrade_pde(method);
        if (method.name == "particles") name_the_sums(method);
      }
    }
  }
}

}  // namespace

void upgrade_checkpoint(Group& checkpoint) {
  if (checkpoint.attribute<std::int64_t>("format_version") == 1) upgrade_from_version_1(checkpoint);
}

bool is_implied_setting(std::string_view key, std::string_view value) {
  // Any key with a default that is added to the deck needs a row here.
  static const std::map<std::string, std::string_view> implied{{"model.dimension", "1"},
                                                               {"particles.heat", "false"},
                                                               {"initial.center", "0"},
                                                               {"target.center", "0"},
                                                               {"protocols.*.design_for", "ideal"},
                                                               {"protocols.*.match", "state"}};
  std::string pattern(key);
  if (key.starts_with("protocols.")) pattern.replace(0, key.rfind('.'), "protocols.*");
  return implied.contains(pattern) && implied.at(pattern) == value;
}

void drop_incomplete_series(RunState& state) {
  for (ProtocolState& protocol : state.protocols) {
    PdeResult& result = protocol.pde.result;
    if (result.distances.of_position.size() < result.frames()) result.distances.of_position = {};
    for (const MeanSeries& series : mean_series) {
      if ((result.*series.values).size() < result.frames()) result.*series.values = {};
    }
  }
}

}  // namespace tumble
