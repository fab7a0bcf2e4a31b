// The search for poles, jumps and cusps in a user's potential.
#pragma once

#include "model/landscape.hpp"

namespace tumble {

/// Throws InputError if the potential or its force is not finite somewhere in the box. In more than
/// one dimension it looks along the lines through the origin and through the middle of the box.
void require_regular(const Model& model, const Controls& c, const Box& box);

}  // namespace tumble
