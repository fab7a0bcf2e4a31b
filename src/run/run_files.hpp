// The files of one run: its result, the partial file that becomes the result, and its checkpoint.
// This decides what happens to those that an earlier run has left under the same name.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "deck/deck.hpp"
#include "output/partial_file.hpp"
#include "output/record.hpp"
#include "parallel/communicator.hpp"
#include "run/options.hpp"

namespace tumble {

/// Holds the output lock for as long as it lives, unless the result is already done.
class RunFiles {
 public:
  /// Collective. Throws UsageError if the run would overwrite something unasked, or would resume
  /// the checkpoint of another deck.
  RunFiles(const Deck& deck, std::filesystem::path result, const RunOptions& options,
           const Communicator& ranks);

  [[nodiscard]] const std::filesystem::path& result() const { return result_; }
  [[nodiscard]] const std::string& identity() const { return identity_; }

  /// With --resume: whether the result is there already, from the same deck.
  [[nodiscard]] bool already_done() const { return checkpoint_image_ == finished_mark; }

  /// The checkpoint to resume from, if there is one. Each rank can take it once.
  std::optional<Group> take_checkpoint();

  // Only the root may call the rest.
  PartialFile& partial() { return *partial_; }
  /// Removes a checkpoint that this run neither resumed nor wrote, before the partial file is
  /// reused.
  void discard_foreign_checkpoint() const;
  void save_checkpoint(Group contents);
  /// Gives the partial file the result's name, and removes the checkpoint.
  void publish();

 private:
  static constexpr const char* finished_mark = "finished";

  std::string inspect(const RunOptions& options);

  std::filesystem::path result_;
  std::string identity_;
  std::optional<PartialFile> partial_;
  std::string checkpoint_image_;
  bool overwrite_ = false;
  bool checkpoint_is_ours_ = false;
};

}  // namespace tumble
