// The `sweep` section.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "deck/limits.hpp"
#include "deck/sections.hpp"
#include "deck/text.hpp"

namespace tumble {
namespace {

bool exists(const Node& tree, const KeyPath& path) {
  const Node* node = &tree;
  for (const std::string& key : path) {
    if (node->kind == Node::Kind::list) return true;  // an end of a range
    node = node->find(key);
    if (node == nullptr) return false;
  }
  return true;
}

/// The path as the settings spell it: in lower case, but for a protocol's name.
KeyPath canonical(const Node& tree, KeyPath path) {
  const Node* protocols = tree.find("protocols");
  for (std::size_t i = 0; i < path.size(); ++i) {
    const bool is_name = i == 1 && path[0] == "protocols";
    const Node* named = is_name && protocols != nullptr ? protocols->find(path[i]) : nullptr;
    path[i] = named != nullptr ? named->key : lowercase(path[i]);
  }
  return path;
}

/// `protocols.*.key` stands for that key in every protocol that has it.
std::vector<KeyPath> expand(const Node& tree, const std::string& key) {
  KeyPath path = canonical(tree, split_path(tree, key));
  if (path.size() < 3 || path[0] != "protocols" || path[1] != "*") return {path};
  std::vector<KeyPath> paths;
  if (const Node* protocols = tree.find("protocols")) {
    for (const Node& protocol : protocols->children) {
      path[1] = protocol.key;
      if (exists(tree, path)) paths.push_back(path);
    }
  }
  return paths;
}

/// Whether a map is meant as {from, to, count}, and not as a section that holds further keys.
bool is_range_of_values(const Node& node) {
  return node.find("from") != nullptr || node.find("to") != nullptr ||
         std::ranges::none_of(node.children,
                              [](const Node& child) { return child.kind != Node::Kind::scalar; });
}

/// Gives a range exact values, if it is a linear one between whole numbers that are too large for
/// a double, as seeds may be.
void keep_large_counts_exact(Section& section, const Node& range, SweepAxis& axis) {
  constexpr std::uint64_t largest_exact = std::uint64_t{1} << std::numeric_limits<double>::digits;
  if (range.kind != Node::Kind::map || axis.values.empty()) return;
  const std::optional<std::uint64_t> from = parse_count(range.find("from")->text);
  const std::optional<std::uint64_t> to = parse_count(range.find("to")->text);
  if (!from || !to || std::max(*from, *to) <= largest_exact) return;
  const Node* spacing = range.find("spacing");
  const bool linear = spacing == nullptr || lowercase(trim(spacing->text)) == "linear";
  // Between ends so close, equal ratios are equal steps, to within what a double can tell.
  const bool close =
      std::max(*from, *to) - std::min(*from, *to) < std::min(*from, *to) / 10'000'000;
  const __uint128_t last = axis.values.size() - 1;
  for (std::size_t i = 0; i <= last; ++i) {
    const __uint128_t nearest = (*from * (last - i) + *to * __uint128_t{i} + last / 2) / last;
    if (linear || close || i == 0 || i == last)
      axis.values[i] = std::to_string(static_cast<std::uint64_t>(nearest));
  }
  Section ends = section.section(range);
  ends.record("from", axis.values.front());
  ends.record("to", axis.values.back());
}

/// Keys may be dotted, or nested as in the deck itself.
void read_axes(Section& section, const std::string& prefix, const Node& tree, Sweep& sweep) {
  if (section.entries().size() > limits::sweep_axes || sweep.axes.size() > limits::sweep_axes) {
    return section.complain("", "there are more than the limit of {} keys to vary.",
                            limits::sweep_axes);
  }
  for (const Node& entry : section.entries()) {
    const std::string key = prefix + entry.key;
    if (lowercase(key) == "ranks_per_case") continue;
    if (entry.kind == Node::Kind::map && !is_range_of_values(entry)) {
      Section inner = section.section(entry);
      read_axes(inner, key + ".", tree, sweep);
      continue;
    }
    SweepAxis axis{key, expand(tree, key), {}};
    const std::vector<double> values = section.values(entry.key, Sign::any, limits::sweep_cases);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto whole =
          entry.kind == Node::Kind::list ? parse_count(entry.children[i].text) : std::nullopt;
      axis.values.push_back(whole ? std::to_string(*whole) : fmt::format("{}", values[i]));
    }
    if (entry.kind == Node::Kind::list)
      section.record(entry.key, fmt::format("[{}]", fmt::join(axis.values, ", ")));
    axis.from_range = entry.kind == Node::Kind::map;
    keep_large_counts_exact(section, entry, axis);
    if (axis.paths.empty()) section.complain(entry.key, "no protocol has this key to sweep.");
    const bool too_deep = !axis.paths.empty() && axis.paths[0].size() > limits::nesting;
    if (too_deep) section.complain(entry.key, "there is no such key.");
    if (!axis.values.empty() && !too_deep) sweep.axes.push_back(std::move(axis));
  }
}

/// A potential's controls keep their capitals in the settings.
const Setting* find_in_any_case(const Settings& settings, const KeyPath& path) {
  const auto found = std::ranges::find_if(settings.all(), [&](const Setting& setting) {
    return std::equal(setting.path.begin(), setting.path.end() - 1, path.begin(), path.end() - 1) &&
           lowercase(setting.path.back()) == lowercase(path.back());
  });
  return found == settings.all().end() ? nullptr : &*found;
}

/// Whether a sweep may vary this key, which may also be the `min` or the `max` of a range.
bool is_numeric(const Settings& settings, KeyPath path) {
  if (const Setting* setting = find_in_any_case(settings, path))
    return setting->numeric && path[0] != "output";
  if (path.back() != "min" && path.back() != "max") return false;
  path.pop_back();
  const Setting* range = find_in_any_case(settings, path);
  return range != nullptr && path.back().ends_with("_range") && range->value.starts_with('[');
}

/// For a key that takes whole numbers, the values of a range are rounded. Those of a list stay as
/// the user wrote them.
void round_counts(const Settings& settings, SweepAxis& axis) {
  for (const auto& [path, form] : settings.declared.forms) {
    if (form.kind == Form::Kind::count && std::ranges::count(axis.paths, path) > 0)
      axis.counts = true;
  }
  if (!axis.counts || !axis.from_range) return;
  for (std::string& value : axis.values) {
    if (parse_count(value)) continue;
    const double whole = std::round(parse_number(value).value());
    value = fmt::format("{:.0f}", whole == 0 ? 0 : whole);  // never -0
  }
}

/// Notes that a sweep of the initial state designs its protocols anew. Users may mistake it for a
/// test of one protocol's robustness.
void note_designs_for_each_start(Deck& deck) {
  const auto is_fixed = [](const auto& request) { return request.rows_from_file != nullptr; };
  if (std::ranges::all_of(deck.protocols, is_fixed)) return;
  for (const SweepAxis& axis : deck.sweep->axes) {
    if (axis.paths.empty() || axis.paths[0][0] != "initial") continue;
    return deck.notices.push_back(fmt::format(
        "note: the sweep of {} designs each case's protocols anew, from that case's initial state, "
        "so it is not a test of robustness. To test one fixed protocol, write it out with 'tumble "
        "design -o FILE.csv', and sweep it as a protocol of 'type: table'.",
        axis.key));
  }
}

}  // namespace

std::uint64_t Sweep::cases() const {
  std::uint64_t product = 1;
  for (const SweepAxis& axis : axes) {
    product = std::min(product * axis.values.size(), limits::sweep_cases + 1);
  }
  return product;
}

std::vector<std::string> Sweep::values_of(std::uint64_t index) const {
  std::vector<std::string> values(axes.size());
  for (std::size_t i = axes.size(); i-- > 0;) {
    values[i] = axes[i].values[index % axes[i].values.size()];
    index /= axes[i].values.size();
  }
  return values;
}

std::optional<Sweep> read_sweep(Node& tree, Problems& problems, Settings& settings,
                                double fraction) {
  Section section(tree.find("sweep"), {"sweep"}, problems, settings);
  if (!section.present()) return std::nullopt;
  const std::size_t faults = problems.count();
  Sweep sweep;
  sweep.ranks_per_case = section.count_or_auto("ranks_per_case", 1, INT32_MAX);
  read_axes(section, "", tree, sweep);
  if (sweep.axes.empty() && problems.count() == faults) {
    section.complain("", "name a key to vary, such as 'target.speed: [0.5, 1]'.");
  }
  if (sweep.cases() > limits::sweep_cases) {
    section.complain("", "there are more than the limit of {} cases. Split the sweep.",
                     limits::sweep_cases);
  }
  const int line = tree.line_of({"sweep"});
  for (const SweepAxis& axis : sweep.axes) {
    for (const KeyPath& path : axis.paths) {
      // Only a protocol's or the initial state's keys can be required; the rest have defaults.
      const bool may_be_required =
          path.size() > 1 && (path[0] == "protocols" || path[0] == "initial");
      if (may_be_required && !exists(tree, path) && exists(tree, {path.begin(), path.end() - 1})) {
        const auto index =
            static_cast<std::size_t>(fraction * static_cast<double>(axis.values.size() - 1));
        set_value(tree, path,
                  {.kind = Node::Kind::scalar, .line = line, .text = axis.values[index]});
        sweep.supplies_keys = true;
      }
    }
  }
  return sweep;
}

void check_swept_keys(Deck& deck) {
  std::vector<std::string> numeric;
  for (const Setting& setting : deck.settings.all()) {
    if (is_numeric(deck.settings, setting.path)) numeric.push_back(dotted(setting.path));
  }
  std::vector<KeyPath> seen;
  for (SweepAxis& axis : deck.sweep->axes) {
    round_counts(deck.settings, axis);
    for (const KeyPath& path : axis.paths) {
      if (!is_numeric(deck.settings, path)) {
        deck.complain({"sweep", axis.key}, "this is not a numeric key of the deck. " +
                                               suggestion(dotted(path), numeric));
      } else if (std::ranges::count(seen, path) > 0) {
        deck.complain({"sweep", axis.key}, fmt::format("{} is swept twice.", dotted(path)));
      }
      seen.push_back(path);
    }
  }
  note_designs_for_each_start(deck);
}

}  // namespace tumble
