// What the exact shortcuts of arXiv:2304.06023 have in common.
#pragma once

#include <string_view>

#include "protocol/request.hpp"

namespace tumble {

/// Refuses a transition to or from zero speed, which no exact shortcut can make.
void require_positive_speeds(const Transition& transition, std::string_view type);

/// G = ln(v_start / v_end), after checking that nothing but the speed changes.
double speed_log_ratio(const Transition& transition, std::string_view type);

/// Refuses a range without the room on either side of the stiffness that a shortcut needs.
void require_room(const Transition& transition, const Range& stiffness_range);

/// "raise the speed from 0.5 to 2", for messages.
std::string describe_change(const Transition& transition);

}  // namespace tumble
