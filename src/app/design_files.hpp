// The files that `tumble design` writes: one protocol as CSV, and any number as HDF5.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "app/commands.hpp"
#include "output/partial_file.hpp"
#include "run/designs.hpp"

namespace tumble {

class DesignFiles {
 public:
  /// Opens and locks the files that the options name, so that a fault shows before a long design.
  DesignFiles(Deck& deck, const Options& options);

  /// Writes the protocol named `only`, or all if that is empty. An entry of `commands` replaces the
  /// design of the same name. Returns the lines that tell the user where the files are.
  std::string write(const Designs& designs, const std::map<std::string, Protocol>& commands,
                    const std::string& only, const Communicator& ranks);

 private:
  const Deck& deck_;
  const Options& options_;
  std::optional<PartialFile> csv_;
  std::optional<PartialFile> hdf5_;
};

}  // namespace tumble
