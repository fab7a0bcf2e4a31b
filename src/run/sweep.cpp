#include "run/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "deck/text.hpp"
#include "numerics/progress_stage.hpp"
#include "output/disk.hpp"
#include "output/protocol_record.hpp"
#include "output/record_io.hpp"
#include "parallel/failure.hpp"
#include "run/checkpoint_contents.hpp"
#include "run/file_header.hpp"
#include "run/plan.hpp"
#include "run/run_files.hpp"
#include "run/stopping.hpp"

namespace tumble {
namespace {

namespace fs = std::filesystem;

/// The folder in which a sweep keeps its cases until all are done. A case ends as a result file,
/// or as a text file with the reason why it is impossible or why it failed.
struct CaseFolder {
  fs::path path;

  [[nodiscard]] fs::path file(std::uint64_t index, const char* ending) const {
    return path / fmt::format("{}.{}", index, ending);
  }
  [[nodiscard]] fs::path result(std::uint64_t index) const { return file(index, "h5"); }
  [[nodiscard]] fs::path impossible(std::uint64_t index) const { return file(index, "impossible"); }
  [[nodiscard]] fs::path failed(std::uint64_t index) const { return file(index, "failed"); }
};

/// A '1' for each case that is still to run. One that failed is tried again.
std::string pending_cases(const Sweep& sweep, const CaseFolder& folder) {
  std::string pending;
  for (std::uint64_t index = 0; index < sweep.cases(); ++index) {
    const bool ended = fs::exists(folder.result(index)) || fs::exists(folder.impossible(index));
    pending += ended ? '0' : '1';
  }
  return pending;
}

/// Returns false if the case stopped early.
bool run_case(const Deck& deck, std::uint64_t index, const CaseFolder& folder, RunOptions options,
              const FileReader& read, const Communicator& ranks) {
  options.resume = true;
  set_failure_context(fmt::format("case {}: ", index));
  options.listener = {.warn = [index, warn = options.listener.warn](const std::string& text) {
    warn(fmt::format("case {}: {}", index, text));
  }};
  bool finished = false;
  try {
    ranks.collectively([&] {
      Deck one = sweep_case(deck, index, read);
      if (ranks.any(one.interrupted)) return;
      check_sizes(one);
      one.problems.raise();
      finished = run_deck(one, folder.result(index), options, ranks);
    });
    return finished;
  } catch (...) {
    const Failure failure = Failure::of(std::current_exception());
    if (failure.kind == Failure::Kind::interrupted) return false;
    if (failure.kind == Failure::Kind::usage) throw;
    ranks.on_root([&] {
      replace_file(failure.is_bad_input() ? folder.impossible(index) : folder.failed(index),
                   failure.message);
    });
    return true;
  }
}

/// Splits the ranks into groups, runs this group's share of the cases, and returns false if it
/// stopped early.
bool run_share(const Deck& deck, const std::string& pending, const CaseFolder& folder,
               const RunOptions& options, const FileReader& read, const Communicator& ranks) {
  std::vector<std::uint64_t> cases;
  for (std::uint64_t index = 0; index < pending.size(); ++index) {
    if (pending[index] == '1') cases.push_back(index);
  }
  if (cases.empty()) return true;
  const auto size = static_cast<std::size_t>(ranks.size());
  const std::size_t groups =
      std::clamp<std::size_t>(size / deck.sweep->ranks_per_case.value_or(1), 1, cases.size());
  const std::size_t own = static_cast<std::size_t>(ranks.rank()) * groups / size;
  const Subgroup group(ranks, static_cast<int>(own));

  const ProgressStage stage("cases");
  bool going = true;
  group.ranks().collectively([&] {
    for (std::size_t i = own; going && i < cases.size(); i += groups) {
      // A group does not know how far the others are.
      stage.report(1 - static_cast<double>(cases.size() - i) / static_cast<double>(pending.size()),
                   groups == 1 ? WorkLeft::similar : WorkLeft::unknown,
                   fmt::format("case {}", cases[i]));
      going = (i == own || !group.ranks().any(should_stop())) &&
              run_case(deck, cases[i], folder, options, read, group.ranks());
    }
  });
  set_failure_context("");
  return going;
}

/// A row of the summary: a protocol of a case that ran, with its attributes but no datasets.
struct SummaryRow {
  std::int64_t index;
  bool passed;
  Group protocol;
};

void add_summary_table(Group& table, const std::vector<SummaryRow>& rows, const Model& model) {
  const auto add_column = [&](const std::string& name, const std::string& description, auto entry) {
    std::vector<decltype(entry(rows[0]))> column(rows.size());
    std::ranges::transform(rows, column.begin(), entry);
    table.add_list(name, description, "row", std::move(column));
  };
  const auto add_number = [&](const std::string& name, const std::string& description) {
    add_column(name, description, [&](auto& row) { return row.protocol.number_or(name, -1); });
  };
  table.add_axis("row", "one for each protocol of each case that ran", numbering(rows.size()));
  add_column("case", "the row's case", [](auto& row) { return row.index; });
  add_column("protocol", "the row's protocol", [](auto& row) { return row.protocol.name; });
  add_column("passed", "1 if the solvers agree",
             [](auto& row) -> std::int8_t { return row.passed; });
  add_column(
      "has_mean_work", "0 if the run could not measure mean_work",
      [](auto& row) -> std::int8_t { return row.protocol.attributes.contains("mean_work"); });
  add_number("duration", "duration of the protocol");
  add_number("mean_work", "mean work of the whole protocol, where has_mean_work is 1");
  add_number("distance_at_end",
             "L1 distance to the target at the protocol's end; -1 if not measured");
  add_number("settle_time", "first frame from which it stays near the target; -1 if there is none");
  for (const Control& control : model.trap_controls()) {
    if (control.optional) continue;  // some cases may lack it
    add_number(fmt::format("{}_min", control.name), fmt::format("least {}", control.name));
    add_number(fmt::format("{}_max", control.name), fmt::format("greatest {}", control.name));
  }
}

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

/// Writes /cases, /sweep, /summary and /timing.
void gather_cases(hid_t file, const Deck& deck, const CaseFolder& folder) {
  const Sweep& sweep = deck.sweep.value();
  const hdf5::Handle cases = hdf5::require_group(file, "cases");
  std::vector<std::string> statuses;
  std::vector<std::string> reasons;
  std::vector<SummaryRow> rows;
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
      rows.push_back({static_cast<std::int64_t>(index),
                      passed(protocol),
                      {protocol.name, protocol.attributes}});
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
  add_summary_table(root.add_group("summary"), rows, deck.transition.model);
  root.groups.push_back(to_record(timing));
  write_record(file, root);
}

}  // namespace

bool run_sweep(const Deck& deck, const fs::path& result, const RunOptions& options,
               const FileReader& read, const Communicator& ranks) {
  RunFiles files(deck, result, options, ranks);
  const CaseFolder folder{with_suffix(result, ".cases")};
  if (files.already_done()) {
    ranks.on_root([&] { fs::remove_all(folder.path); });
    return true;
  }
  const bool resumed = files.take_checkpoint().has_value();
  const std::string pending = ranks.from_root([&] {
    if (!resumed) {
      files.discard_foreign_checkpoint();
      fs::remove_all(folder.path);
      files.save_checkpoint({});  // it records the deck to which the cases belong
    }
    fs::create_directory(folder.path);
    return pending_cases(*deck.sweep, folder);
  });

  bool stopped = false;
  std::exception_ptr error;
  try {
    stopped = !run_share(deck, pending, folder, options, read, ranks);
  } catch (const std::exception&) {
    error = std::current_exception();
  }
  ranks.rest_until_all_arrive();
  ranks.together([&] {
    if (error) std::rethrow_exception(error);
  });
  if (ranks.any(stopped)) return false;

  ranks.on_root([&] {
    const ProgressStage stage("gathering the cases");
    Group header = file_header(deck, "sweep", ranks);
    header.attributes["identity"] = files.identity();
    files.partial().start_hdf5();
    files.partial().edit_hdf5([&](hid_t file) {
      write_record(file, header);
      gather_cases(file, deck, folder);
    });
    files.publish();
    fs::remove_all(folder.path);
  });
  return true;
}

}  // namespace tumble
