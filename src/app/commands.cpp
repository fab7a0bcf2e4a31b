#include "app/commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>

#include "app/progress.hpp"
#include "deck/schema.hpp"
#include "deck/text.hpp"
#include "numerics/progress_stage.hpp"

namespace tumble {

Control shown_control(const Deck& deck) {
  const Transition& transition = deck.transition;
  const std::span<const Control> controls = transition.model.trap_controls();
  if (controls.empty() || transition.model.has(stiffness)) return stiffness;
  const auto changing = std::ranges::find_if(controls, [&](const Control& control) {
    const auto drives = [&](const ProtocolRequest& request) {
      return request.drives[control] && !request.rows_from_file;
    };
    return transition.initial[control] != transition.target[control] ||
           std::ranges::any_of(deck.protocols, drives);
  });
  return changing == controls.end() ? controls.front() : *changing;
}

std::string range_heading(const Deck& deck) {
  return fmt::format("{} range", shown_control(deck).name);
}

FileReader shared_reader(const Communicator& ranks) {
  const auto known = std::make_shared<std::map<std::filesystem::path, std::string>>();
  return [ranks, known](const std::filesystem::path& path, std::size_t limit) {
    if (!known->contains(path)) {
      known->emplace(path, ranks.from_root([&] { return read_bytes(path, limit); }));
    }
    return known->at(path);
  };
}

Deck read_deck(const Options& options, Needs needs, const FileReader& read,
               const Communicator& ranks) {
  const ProgressStage stage("reading the deck");
  Deck deck = load_deck(options.deck, options.overrides, needs, read);
  if (ranks.is_root()) std::ranges::for_each(deck.notices, print_message);
  return deck;
}

std::filesystem::path choose_output(Deck& deck, const Options& options) {
  const std::filesystem::path& path = options.output.empty() ? deck.output_file : options.output;
  if (std::error_code ignored; std::filesystem::equivalent(path, deck.path, ignored)) {
    throw InputError(path.string() + ": this is the deck itself. Choose another name with -o.");
  }
  deck.settings.set({"output", "file"}, yaml_text(path.string()));
  return path;
}

Status stopped_early(const std::string& message, const Communicator& ranks) {
  if (ranks.is_root()) print_output(message + "\n");
  return Status::stopped;
}

Status schema_command(const Options& /*options*/, const Communicator& ranks) {
  ranks.on_root([] { fmt::print("{}", deck_schema()); });
  return Status::done;
}

}  // namespace tumble
