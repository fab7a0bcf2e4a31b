#include "run/sweep_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "deck/text.hpp"
#include "output/disk.hpp"
#include "output/protocol_record.hpp"
#include "output/record_io.hpp"
#include "run/checkpoint_contents.hpp"

namespace tumble {
namespace {

namespace fs = std::filesystem;

/// The table with a row for each protocol of each case that ran.
class Summary {
 public:
  explicit Summary(const Model& model) {
    for (const Control& control : model.trap_controls()) {
      if (control.optional) continue;  // some cases may lack it
      quantities_.emplace_back(fmt::format("{}_min", control.name),
                               fmt::format("least {}", control.name));
      quantities_.emplace_back(fmt::format("{}_max", control.name),
                               fmt::format("greatest {}", control.name));
    }
  }

  void add(std::uint64_t index, const Group& protocol) {
    cases_.push_back(static_cast<std::int64_t>(index));
    names_.push_back(protocol.name);
    passed_.push_back(passed(protocol) ? 1 : 0);
    for (const auto& [name, description] : quantities_) {
      const bool measured = protocol.attributes.contains(name);
      columns_[name].push_back(measured ? protocol.attribute<double>(name) : -1);
    }
    has_work_.push_back(protocol.attributes.contains("mean_work") ? 1 : 0);
  }

  void write_into(Group& group) {
    group.add_axis("row", "one for each protocol of each case that ran", numbering(cases_.size()));
    group.add_list("case", "the row's case", "row", cases_);
    group.add_list("protocol", "the row's protocol", "row", names_);
    group.add_list("passed", "1 if the solvers agree", "row", passed_);
    group.add_list("has_mean_work", "0 if the run could not measure mean_work", "row", has_work_);
    for (const auto& [name, description] : quantities_) {
      group.add_list(name, description, "row", columns_[name]);
    }
  }

 private:
  std::vector<std::pair<std::string, std::string>> quantities_{
      {"duration", "duration of the protocol"},
      {"mean_work", "mean work of the whole protocol, where has_mean_work is 1"},
      {"distance_at_end", "L1 distance to the target at the protocol's end; -1 if not measured"},
      {"settle_time", "first frame from which it stays near the target; -1 if there is none"},
  };

  std::vector<std::int64_t> cases_;
  std::vector<std::string> names_;
  std::vector<std::int8_t> passed_;
  std::vector<std::int8_t> has_work_;
  std::map<std::string, std::vector<double>> columns_;
};

/// The values of a swept key. Those of an integer key are signed integers, unless one is too large.
Values numbers_of(const std::vector<std::string>& texts, bool counts) {
  std::vector<double> numbers;
  std::vector<std::uint64_t> whole;
  for (const std::string& text : texts) {
    numbers.push_back(parse_number(text).value());
    if (const std::optional<std::uint64_t> count = parse_count(text)) whole.push_back(*count);
  }
  if (!counts || whole.size() < texts.size()) return numbers;
  if (!std::in_range<std::int64_t>(std::ranges::max(whole))) return whole;
  return std::vector<std::int64_t>(whole.begin(), whole.end());
}

void add_parameters(Group& group, const Sweep& sweep) {
  for (std::size_t i = 0; i < sweep.axes.size(); ++i) {
    std::vector<std::string> column;
    for (std::uint64_t index = 0; index < sweep.cases(); ++index)
      column.push_back(sweep.values_of(index)[i]);
    group.add(sweep.axes[i].key, "the swept key's value in each case", {{"case", column.size()}},
              numbers_of(column, sweep.axes[i].counts));
  }
}

}  // namespace

CaseFolder::CaseFolder(const fs::path& sweep_result) : path_(with_suffix(sweep_result, ".cases")) {}

fs::path CaseFolder::file(std::uint64_t index, const char* ending) const {
  return path_ / fmt::format("{}.{}", index, ending);
}

void gather_cases(hid_t file, const Deck& deck, const CaseFolder& folder) {
  const Sweep& sweep = deck.sweep.value();
  const hdf5::Handle cases = hdf5::require_group(file, "cases");
  std::vector<std::string> statuses;
  std::vector<std::string> reasons;
  Summary summary(deck.transition.model);
  Timing timing{{"particles", 0}, {"pde", 0}, {"output", 0}, {"total", 0}};
  for (std::uint64_t index = 0; index < sweep.cases(); ++index) {
    if (!fs::exists(folder.result(index))) {
      const bool impossible = fs::exists(folder.impossible(index));
      statuses.emplace_back(impossible ? "impossible" : "failed");
      reasons.push_back(read_file(impossible ? folder.impossible(index) : folder.failed(index)));
      continue;
    }
    Group result = read_record(folder.result(index));
    std::string disagreements;
    for (const Group& protocol : result.group("protocols").groups) {
      summary.add(index, protocol);
      disagreements += explain_disagreement(protocol);
    }
    for (const auto& [part, seconds] : result.group("timing").attributes) {
      timing[part] += std::get<double>(seconds);
    }
    statuses.emplace_back(disagreements.empty() ? "done" : "disagree");
    reasons.push_back(disagreements);
    result.attributes.erase("deck");  // the sweep has it
    result.attributes.erase("identity");
    write_record(hdf5::require_group(cases, std::to_string(index)), result);
  }

  Group root;
  Group& table = root.add_group("sweep");
  table.add_axis("case", "number of the case", numbering(sweep.cases()));
  table.add_list("status", "done, disagree, impossible or failed", "case", statuses);
  table.add_list("reason", "why, if the status is not done", "case", reasons);
  add_parameters(table.add_group("parameters"), sweep);
  summary.write_into(root.add_group("summary"));
  root.groups.push_back(to_record(timing));
  write_record(file, root);
}

}  // namespace tumble
