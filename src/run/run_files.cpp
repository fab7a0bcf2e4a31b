#include "run/run_files.hpp"

#include <fmt/format.h>

#include <utility>

#include "numerics/error.hpp"
#include "output/checkpoint.hpp"
#include "output/record_io.hpp"
#include "particles/random.hpp"
#include "run/file_header.hpp"

namespace tumble {
namespace {

namespace fs = std::filesystem;

/// How the deck of an existing result differs from this one. There is no answer if the file is
/// missing or is not a result of tumble; `PartialFile` deals with those cases.
std::optional<std::string> changes_since(const fs::path& result, const std::string& identity) {
  try {
    const Group header = read_record(result, Reading::attributes_only);
    return differences(header.attribute<std::string>("identity"), identity);
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

}  // namespace

RunFiles::RunFiles(const Deck& deck, fs::path result, const RunOptions& options,
                   const Communicator& ranks)
    : result_(std::move(result)), identity_(identity_of(deck)) {
  checkpoint_image_ = ranks.from_root([&] { return inspect(options); });
}

/// Returns the checkpoint to go on from, `finished_mark`, or nothing for a fresh start.
std::string RunFiles::inspect(const RunOptions& options) {
  const fs::path checkpoint = checkpoint_path(result_);
  std::error_code ignored;
  const bool has_checkpoint = fs::exists(checkpoint, ignored);
  std::optional<Group> contents;
  if (has_checkpoint && options.resume) {
    contents = read_checkpoint(checkpoint);
    const std::string changes =
        differences(contents->attribute<std::string>("identity"), identity_);
    if (!changes.empty()) {
      throw UsageError(
          fmt::format("{}: the checkpoint is of another deck:{}\nUndo the change, or "
                      "start afresh with --overwrite in place of --resume.",
                      checkpoint.string(), changes));
    }
  } else if (has_checkpoint && !options.overwrite) {
    throw UsageError(
        fmt::format("{}: an unfinished run has left this checkpoint. Add --resume to "
                    "go on from it, or --overwrite to start afresh.",
                    checkpoint.string()));
  }
  // A run that was killed just after it gave the result its name leaves a checkpoint, and no
  // partial file.
  const bool under_way = has_checkpoint && fs::exists(PartialFile::path_for(result_), ignored);
  const bool may_be_done = options.resume && !under_way && (has_checkpoint || !options.overwrite);
  const auto changes = may_be_done ? changes_since(result_, identity_) : std::nullopt;
  if (changes && changes->empty()) {
    remove_checkpoint(checkpoint);
    return finished_mark;
  }
  // The run that wrote the checkpoint may have been allowed to replace an older result.
  const bool allowed = contents && contents->attribute<std::int64_t>("overwrite") == 1;
  overwrite_ = options.overwrite || allowed;
  if (changes && !overwrite_) {
    throw UsageError(
        fmt::format("{}: the file exists, and is the result of another deck:{}\nAdd --overwrite to "
                    "replace it, or choose a name with -o.",
                    result_.string(), *changes));
  }
  partial_.emplace(result_, overwrite_);
  checkpoint_is_ours_ = contents.has_value();
  return contents ? to_image(*contents) : "";
}

std::optional<Group> RunFiles::take_checkpoint() {
  if (checkpoint_image_.empty()) return std::nullopt;
  return from_image(std::exchange(checkpoint_image_, {}));
}

void RunFiles::discard_foreign_checkpoint() const {
  if (!checkpoint_is_ours_) remove_checkpoint(checkpoint_path(result_));
}

void RunFiles::save_checkpoint(Group contents) {
  contents.attributes["identity"] = identity_;
  contents.attributes["overwrite"] = std::int64_t{overwrite_ ? 1 : 0};
  contents.attributes["simd"] = simd_name();
  partial_->writing([&] { partial_->file().sync(); });
  write_checkpoint(checkpoint_path(result_), std::move(contents));
  partial_->keep(true);
  checkpoint_is_ours_ = true;
}

void RunFiles::publish() {
  partial_->publish();
  remove_checkpoint(checkpoint_path(result_));
}

}  // namespace tumble
