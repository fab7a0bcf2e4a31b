// The kinds of protocol, and a request for one of them. Each kind has a type for its settings, with
// the functions `keys_of` and `design`.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "design/formula.hpp"
#include "design/minimal_time.hpp"
#include "design/minimal_work.hpp"
#include "design/optimized.hpp"
#include "design/polynomial.hpp"
#include "design/quench.hpp"
#include "design/table.hpp"

namespace tumble {

using KindSettings =
    std::variant<QuenchSettings, PolynomialSettings, MinimalTimeSettings, MinimalWorkSettings,
                 TableSettings, FormulaSettings, OptimizedSettings>;

struct ProtocolKind {
  std::string_view type;
  KindSettings defaults;
  /// Whether the design is the best that a search finds. That takes long, so a checkpoint keeps it.
  bool searched = false;
  bool for_harmonic_trap = false;  ///< whether it is designed as if the trap were harmonic
};

std::span<const ProtocolKind> protocol_kinds();

/// The keys point into the settings.
Keys keys_of(KindSettings& settings, const Model& model);

/// A key that names another protocol, whose range of a control it takes.
struct RangeReference {
  std::string key;
  std::string source;
};

struct ProtocolRequest {
  std::string name;
  KindSettings settings;
  double response_time = 0;

  // These are filled in while its keys are read.
  std::optional<RangeReference> range_reference;
  PerControl<bool> drives;  ///< whether it may make a control other than zero
  std::shared_ptr<const ControlRows> rows_from_file;

  [[nodiscard]] const ProtocolKind& kind() const;
  [[nodiscard]] bool matches_positions() const {
    const auto* optimized = std::get_if<OptimizedSettings>(&settings);
    return optimized != nullptr && optimized->match == Match::position;
  }
};

/// Sets the range that the request's `range_reference` names to the range that `source` uses.
void resolve_range_reference(ProtocolRequest& request, const Protocol& source);

/// Designs the protocol as it is commanded, before its lag. Throws ProtocolError if it is
/// impossible.
Protocol design_commanded(const ProtocolRequest& request, DesignContext context);

}  // namespace tumble
