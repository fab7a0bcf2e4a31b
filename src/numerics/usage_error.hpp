// Bad input that no change to the deck's numbers would cure.
#pragma once

#include "numerics/error.hpp"

namespace tumble {

/// A fault in an option, or in a file that the run would replace or resume. It ends a whole sweep,
/// where any other bad input only makes one case impossible.
class UsageError : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace tumble
