#include "run/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "numerics/progress_stage.hpp"
#include "output/record_io.hpp"
#include "parallel/failure.hpp"
#include "run/file_header.hpp"
#include "run/plan.hpp"
#include "run/run_files.hpp"
#include "run/stopping.hpp"
#include "run/sweep_file.hpp"

namespace tumble {
namespace {

namespace fs = std::filesystem;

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

}  // namespace

bool run_sweep(const Deck& deck, const fs::path& result, const RunOptions& options,
               const FileReader& read, const Communicator& ranks) {
  RunFiles files(deck, result, options, ranks);
  const CaseFolder folder(result);
  if (files.already_done()) {
    ranks.on_root([&] { fs::remove_all(folder.path()); });
    return true;
  }
  const bool resumed = files.take_checkpoint().has_value();
  const std::string pending = ranks.from_root([&] {
    if (!resumed) {
      files.discard_foreign_checkpoint();
      fs::remove_all(folder.path());
      files.save_checkpoint({});  // it records the deck to which the cases belong
    }
    fs::create_directory(folder.path());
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
    fs::remove_all(folder.path());
  });
  return true;
}

}  // namespace tumble
