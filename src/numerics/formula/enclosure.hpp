// Interval arithmetic: the range of an operation, given those of its operands.
#pragma once

#include "numerics/formula/expression.hpp"
#include "numerics/numbers.hpp"

namespace tumble {

/// It holds the true range, but for rounding, and may be wider. Where the operation is not defined,
/// as for the root of a negative number, it counts for nothing.
Range enclose(Operation operation, const Range& a, const Range& b, const Range& c);

Range enclose_square(const Range& a);

}  // namespace tumble
