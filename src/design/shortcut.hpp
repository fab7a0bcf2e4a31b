// What the exact shortcuts of arXiv:2304.06023 have in common.
#pragma once

#include <string_view>

#include "protocol/error.hpp"
#include "protocol/fit.hpp"

namespace tumble {

/// Rises from 0 to 1 on [0, 1] with the slope bump(u).
inline double ramp(double u) { return u * u * u * (10 + u * (6 * u - 15)); }
inline double bump(double u) { return 30 * square(u * (1 - u)); }

/// Refuses a potential that has no positive `stiffness`, for which there is no shortcut.
void require_stiffness(const Transition& transition, std::string_view type);

/// Refuses a transition between rest and swimming, which no exact shortcut can make.
void require_speeds_alike(const Transition& transition, std::string_view type);

/// The first control but the speed that changes to any effect; null if there is none.
const Control* other_change(const Transition& transition);

/// G = ln(v_start / v_end), after checking that nothing but the speed changes.
double speed_log_ratio(const Transition& transition, std::string_view type);

/// Refuses a range without the room on either side of the stiffness that a shortcut needs.
void require_room(const Transition& transition, const Range& stiffness_range);

/// Options to fit a shortcut, which is smooth, and known to rounding.
FitOptions smooth_fit(const Transition& transition);

/// "mobility * stiffness / tumble_rate" and its like, which no exact shortcut changes.
std::string shape_number(const Control& turning);

/// The kind to recommend where no exact shortcut will do.
inline std::string_view last_resort(const Model& model) {
  return model.harmonic() || model.geometry() != Geometry::plane ? "optimized" : "formula";
}

/// "raise the speed from 0.5 to 2", for messages.
std::string describe_change(const Transition& transition);

}  // namespace tumble
