#include "run/designs.hpp"

#include <algorithm>
#include <set>

#include "design/kinds.hpp"
#include "numerics/error.hpp"
#include "numerics/progress_stage.hpp"
#include "protocol/lag.hpp"

namespace tumble {
namespace {

struct Designer {
  Deck& deck;
  Communicator ranks;
  Designs& designs;
  const DesignHooks& hooks;
  std::set<std::string> tried = {};

  /// Returns whether the protocol now has a design. The recursion ends because a deck with a cycle
  /// of range references has been refused.
  bool design(const std::string& name, bool also_costly) {
    if (designs.contains(name)) return true;
    ProtocolRequest& request = *std::ranges::find(deck.protocols, name, &ProtocolRequest::name);
    if (request.range_reference) {
      if (!design(request.range_reference->source, also_costly)) return false;
      resolve_range_reference(request, designs.at(request.range_reference->source));
    }
    const bool costly = request.kind().searched;
    if ((costly && !also_costly) || !tried.insert(name).second) return false;
    if (costly) hooks.listener.note("designing " + name);
    const ProgressStage stage("designing " + name);
    auto* records = costly && hooks.searches != nullptr ? &(*hooks.searches)[name] : nullptr;
    const DesignContext context{deck.transition,        ranks,   0,
                                hooks_for(name, stage), records, deck.scales};
    std::optional<Protocol> protocol;
    ranks.collectively([&] {
      blaming_protocol(deck, name, [&] {
        const Protocol command = design_commanded(request, context);
        protocol = with_lag(command, request.response_time);
        hooks.commanded(name, command);
      });
    });
    if (!protocol) return false;
    designs.emplace(name, std::move(*protocol));
    if (hooks.searches != nullptr) hooks.searches->erase(name);
    if (costly) hooks.worth_saving(true);
    return true;
  }

  [[nodiscard]] SearchHooks hooks_for(const std::string& name, const ProgressStage& stage) const {
    return {.progress =
                [&stage](double fraction, const std::string& best) {
                  stage.report(fraction, WorkLeft::unknown, best);
                },
            .warn =
                [this, name](const std::string& text) {
                  if (ranks.is_root()) hooks.listener.warn(name + ": " + text);
                },
            .remark = [this, name](const std::string& text) { hooks.remark(name, text); },
            .records_shared = [this] { hooks.worth_saving(false); },
            .out_of_time = hooks.out_of_time};
  }
};

}  // namespace

void blaming_protocol(Deck& deck, const std::string& name, const std::function<void()>& work) {
  KeyPath key{"protocols", name};
  try {
    work();
  } catch (const ProtocolError& error) {
    if (!error.key.empty()) key.push_back(error.key);
    deck.complain(key, error.what());
  } catch (const UsageError&) {
    throw;  // a bad option is no fault of the deck
  } catch (const InputError& error) {
    deck.complain(key, error.what());
  }
}

void design_protocols(Deck& deck, const Communicator& ranks, Designs& designs,
                      const DesignHooks& hooks, const std::string& only) {
  Designer designer{deck, ranks, designs, hooks};
  for (const bool also_costly : {false, true}) {
    for (const ProtocolRequest& request : deck.protocols) {
      if (only.empty() || request.name == only) designer.design(request.name, also_costly);
    }
    deck.problems.raise();
  }
}

}  // namespace tumble
