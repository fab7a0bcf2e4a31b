#include "run/designs.hpp"

#include <algorithm>
#include <set>

#include "design/kinds.hpp"
#include "numerics/progress_stage.hpp"
#include "numerics/usage_error.hpp"
#include "protocol/lag.hpp"

namespace tumble {
namespace {

class Designer {
 public:
  Designer(Deck& deck, const Communicator& ranks, Designs& designs, const DesignHooks& hooks)
      : deck_(deck), designs_(designs), hooks_(hooks), ranks_(ranks) {}

  /// Returns whether the protocol now has a design. The recursion ends because a deck with a cycle
  /// of range references has been refused.
  bool design(const std::string& name, bool also_costly) {
    if (designs_.contains(name)) return true;
    ProtocolRequest& request = *std::find_if(deck_.protocols.begin(), deck_.protocols.end(),
                                             [&](const auto& r) { return r.name == name; });
    if (request.range_reference) {
      if (!design(request.range_reference->source, also_costly)) return false;
      resolve_range_reference(request, designs_.at(request.range_reference->source));
    }
    const bool costly = request.kind().searched;
    if ((costly && !also_costly) || !tried_.insert(name).second) return false;
    if (costly) hooks_.listener.note("designing " + name);
    const ProgressStage stage("designing " + name);
    const DesignContext context{
        deck_.transition,
        ranks_,
        0,
        hooks_for(name, stage),
        costly && hooks_.searches != nullptr ? &(*hooks_.searches)[name] : nullptr,
        deck_.scales};
    std::optional<Protocol> protocol;
    ranks_.collectively([&] {
      blaming_protocol(deck_, name, [&] {
        const Protocol command = design_commanded(request, context);
        protocol = with_lag(command, request.response_time);
        hooks_.commanded(name, command);
      });
    });
    if (!protocol) return false;
    designs_.emplace(name, std::move(*protocol));
    if (hooks_.searches != nullptr) hooks_.searches->erase(name);
    if (costly) hooks_.worth_saving(true);
    return true;
  }

 private:
  [[nodiscard]] SearchHooks hooks_for(const std::string& name, const ProgressStage& stage) const {
    return {.progress =
                [&stage](double fraction, const std::string& best) {
                  stage.report(fraction, WorkLeft::unknown, best);
                },
            .warn =
                [this, name](const std::string& text) {
                  if (ranks_.is_root()) hooks_.listener.warn(name + ": " + text);
                },
            .remark = [this, name](const std::string& text) { hooks_.remark(name, text); },
            .records_shared = [this] { hooks_.worth_saving(false); },
            .out_of_time = hooks_.out_of_time};
  }

  Deck& deck_;
  Designs& designs_;
  const DesignHooks& hooks_;
  Communicator ranks_;
  std::set<std::string> tried_;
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
  Designer designer(deck, ranks, designs, hooks);
  for (const bool also_costly : {false, true}) {
    for (const ProtocolRequest& request : deck.protocols) {
      if (only.empty() || request.name == only) designer.design(request.name, also_costly);
    }
    deck.problems.raise();
  }
}

}  // namespace tumble
