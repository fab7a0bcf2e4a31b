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
  /// Claims those that the options name, so that a fault shows before a long design.
  DesignFiles(Deck& deck, const Options& options);

  /// For all protocols if `only` is empty. A command takes the place of the design of its name.
  /// Returns the lines that say where they are.
  std::string write(const Designs& designs, const std::map<std::string, Protocol>& commands,
                    const std::string& only, const Communicator& ranks);

 private:
  const Deck& deck_;
  const Options& options_;
  std::optional<PartialFile> csv_;
  std::optional<PartialFile> hdf5_;
};

}  // namespace tumble
