// The commands. Every rank calls them, and gets the same status or the same error.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "deck/deck.hpp"
#include "parallel/communicator.hpp"
#include "run/stopping.hpp"

namespace tumble {

enum class Status { done = 0, failed = 1, bad_input = 2, disagreement = 3, stopped = 75 };

struct Options {
  std::filesystem::path deck;
  std::vector<std::string> overrides;
  std::filesystem::path output;  ///< empty for the deck's own choice
  std::filesystem::path hdf5;    ///< of a design
  bool overwrite = false;
  bool resume = false;
  bool quiet = false;
  StopConditions stop;
  std::string protocol;
  std::optional<double> every;
  bool commanded = false;
  std::optional<std::size_t> ranks;  ///< of the job that is checked, if it is not this one
};

Status run_command(const Options& options, const Communicator& ranks);
Status check_command(const Options& options, const Communicator& ranks);
Status design_command(const Options& options, const Communicator& ranks);
Status steady_command(const Options& options, const Communicator& ranks);
Status schema_command(const Options& options, const Communicator& ranks);

inline constexpr const char* sweep_is_left_out =
    "The sweep is not applied; choose a case of it with --set.\n";

/// The control whose range the printed tables give: the stiffness, or in a potential without one,
/// the first that may change. A trap without controls shows a stiffness of 0.
Control shown_control(const Deck& deck);
std::string range_heading(const Deck& deck);

/// The root reads each file once and shares it. Later requests for it involve no other rank.
FileReader shared_reader(const Communicator& ranks);

/// Loads the deck of the options, and tells the user how it was read.
Deck read_deck(const Options& options, Needs needs, const FileReader& read,
               const Communicator& ranks);

/// The result's path, from -o or else the deck, whose settings then name it.
std::filesystem::path choose_output(Deck& deck, const Options& options);

/// Prints the line once, and gives the status of a command that has stopped early.
Status stopped_early(const std::string& message, const Communicator& ranks);

}  // namespace tumble
