#include "run/designs.hpp"

#include <algorithm>
#include <set>

#include "design/kinds.hpp"

namespace tumble {
namespace {

class Designer {
 public:
  Designer(Deck& deck, const Communicator& ranks, Designs& designs, const DesignHooks& hooks)
      : deck_(deck), designs_(designs), hooks_(hooks), context_{deck.transition, ranks} {}

  /// Says whether the protocol has a design now. The deck has no circle of references.
  bool design(const std::string& name, bool also_costly) {
    if (designs_.contains(name)) return true;
    ProtocolRequest& request = *std::find_if(deck_.protocols.begin(), deck_.protocols.end(),
                                             [&](const auto& r) { return r.name == name; });
    if (request.loan) {
      if (!design(request.loan->lender, also_costly)) return false;
      settle_loan(request, designs_.at(request.loan->lender));
    }
    const bool costly = request.kind().searched;
    if ((costly && !also_costly) || !tried_.insert(name).second) return false;
    if (costly && hooks_.note) hooks_.note("designing " + name);
    std::optional<Protocol> protocol;
    context_.ranks.interruptible([&] {
      blaming_protocol(deck_, name, [&] { protocol = design_protocol(request, context_); });
    });
    if (!protocol) return false;
    designs_.emplace(name, std::move(*protocol));
    if (costly && hooks_.after_costly) hooks_.after_costly();
    return true;
  }

 private:
  Deck& deck_;
  Designs& designs_;
  const DesignHooks& hooks_;
  DesignContext context_;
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
