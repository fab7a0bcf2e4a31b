// A folder for a test's files, which is removed with them when the test ends.
#pragma once

#include <unistd.h>

#include <filesystem>
#include <string>

namespace tumble {

class TemporaryFolder {
 public:
  TemporaryFolder() { std::filesystem::create_directory(path_); }
  ~TemporaryFolder() { std::filesystem::remove_all(path_); }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  std::filesystem::path operator/(const char* name) const { return path_ / name; }

 private:
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() / ("tumble-test-" + std::to_string(getpid()));
};

}  // namespace tumble
