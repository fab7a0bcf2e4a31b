// The one file of a sweep, gathered from the files of its cases.
#pragma once

#include <cstdint>
#include <filesystem>

#include "deck/deck.hpp"
#include "output/hdf5.hpp"

namespace tumble {

/// The folder in which a sweep keeps its cases until all are done. A case ends as a result file,
/// or as a text file with the reason why it is impossible or why it failed.
class CaseFolder {
 public:
  explicit CaseFolder(const std::filesystem::path& sweep_result);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::filesystem::path result(std::uint64_t index) const {
    return file(index, "h5");
  }
  [[nodiscard]] std::filesystem::path impossible(std::uint64_t index) const {
    return file(index, "impossible");
  }
  [[nodiscard]] std::filesystem::path failed(std::uint64_t index) const {
    return file(index, "failed");
  }

 private:
  [[nodiscard]] std::filesystem::path file(std::uint64_t index, const char* ending) const;

  std::filesystem::path path_;
};

/// Writes /cases, /sweep, /summary and /timing.
void gather_cases(hid_t file, const Deck& deck, const CaseFolder& folder);

}  // namespace tumble
