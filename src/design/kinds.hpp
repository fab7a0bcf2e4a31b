// The kinds of protocol. A new kind is one file with its design function, and one row in the table
// of kinds.cpp.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "design/request.hpp"
#include "parallel/communicator.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

/// What a design function may draw on.
struct DesignContext {
  Transition transition;
  /// The ranks that design together. Each makes the same calls and gets the same protocol.
  Communicator ranks;
};

struct ProtocolKind {
  std::string_view type;
  std::vector<std::string_view> required_keys;
  std::vector<std::string_view> optional_keys;
  Protocol (*design)(const ProtocolRequest&, const DesignContext&);
  bool costly = false;  ///< whether a checkpoint keeps the design instead of repeating it
};

std::span<const ProtocolKind> protocol_kinds();
const ProtocolKind& protocol_kind(std::string_view type);

/// Designs the protocol, with its lag if it has one. Throws ProtocolError if it is impossible.
Protocol design_protocol(const ProtocolRequest& request, const DesignContext& context);

Protocol design_quench(const ProtocolRequest& request, const DesignContext& context);
Protocol design_polynomial(const ProtocolRequest& request, const DesignContext& context);
Protocol design_minimal_time(const ProtocolRequest& request, const DesignContext& context);
Protocol design_minimal_work(const ProtocolRequest& request, const DesignContext& context);
Protocol design_table(const ProtocolRequest& request, const DesignContext& context);
Protocol design_formula(const ProtocolRequest& request, const DesignContext& context);
Protocol design_optimized(const ProtocolRequest& request, const DesignContext& context);

}  // namespace tumble
