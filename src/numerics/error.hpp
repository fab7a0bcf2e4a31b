// The errors that are the user's to mend. Any other exception is a failed run.
#pragma once

#include <stdexcept>

namespace tumble {

/// Bad input. The message says where, what, and what to do.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A fault in an option, or in a file that the run would replace or resume. It ends a whole sweep,
/// where any other bad input only makes one case impossible.
class UsageError : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace tumble
