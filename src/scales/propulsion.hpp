// What the estimators need to know of the swimmer.
#pragma once

#include "model/model.hpp"

namespace tumble {

/// No swimmer is faster than this, or next to none if their speeds vary.
double fastest_speed(const Model& model, const Controls& c);

}  // namespace tumble
