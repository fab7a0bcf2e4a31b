// What an earlier run has left under a result's name, and whether this run may take it up.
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

/// The files on a result's name, with the checkpoint or the finished result found there.
class RunFiles {
 public:
  /// Collective. Throws UsageError if going on would lose something, or mix two decks.
  RunFiles(const Deck& deck, std::filesystem::path result, const RunOptions& options,
           const Communicator& ranks);

  [[nodiscard]] const std::filesystem::path& result() const { return result_; }
  [[nodiscard]] const std::string& identity() const { return identity_; }

  /// With --resume: whether the result is there already, from the same deck.
  [[nodiscard]] bool already_done() const { return already_done_; }

  /// On every rank, once.
  std::optional<Group> take_checkpoint();

  // On the root only.
  PartialFile& partial() { return *partial_; }
  /// Removes a checkpoint that this run neither took up nor wrote, before the partial file is
  /// reused.
  void discard_foreign_checkpoint() const;
  void save_checkpoint(Group contents);
  void publish();

 private:
  std::string inspect(const RunOptions& options);

  std::filesystem::path result_;
  std::string identity_;
  std::optional<PartialFile> partial_;
  std::string checkpoint_image_;
  bool already_done_ = false;
  bool overwrite_ = false;
  bool checkpoint_is_ours_ = false;
};

}  // namespace tumble
