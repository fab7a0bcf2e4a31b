// The fastest shortcut of arXiv:2304.06023 within a range of stiffness. With k0 the stiffness of
// both states, and u the thermal variance in units of its steady value, a shortcut obeys
//
//   dv/dt = -mu (k - k0) v,     du/dt = 2 mu (k0 - k u).
//
// Both are linear in k, so the fastest is bang-bang: k is at one bound, and then at the other.
#pragma once

#include <optional>

#include "design/context.hpp"
#include "design/keys.hpp"

namespace tumble {

struct MinimalTimeSettings {
  std::optional<Range> stiffness_range;  ///< required; a range reference fills it in later
};

Keys keys_of(MinimalTimeSettings& settings, const Model& model);
Protocol design(const MinimalTimeSettings& settings, const DesignContext& context);

/// The bang-bang protocol. Only the speed may change, and the range must leave room.
Protocol bang_bang(const Transition& transition, const Range& stiffness_range);

/// Extends a shortcut by holding the stiffness for a time, while the speed follows
/// dv/dt = -mu (k - k0) v from `first_speed`. Returns the speed at the end.
double append_held_stiffness(Protocol& protocol, double held, double first_speed, double end);

}  // namespace tumble
