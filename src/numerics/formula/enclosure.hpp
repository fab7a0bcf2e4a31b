// Interval arithmetic: the range of an operation, given those of its operands.
#pragma once

#include "numerics/formula/expression.hpp"
#include "numerics/numbers.hpp"

namespace tumble {

/// The result contains the true range, but for rounding, and may be wider. Operands for which the
/// operation is not defined, such as negative numbers under a root, are ignored.
Range enclose(Operation operation, const Range& a, const Range& b, const Range& c);

/// The range of a^2, which is narrower than that of a product of two independent factors.
Range enclose_square(const Range& a);

}  // namespace tumble
