// The one kind of error that is the user's to mend. Any other exception is a failed run.
#pragma once

#include <stdexcept>

namespace tumble {

/// Bad input. The message says where, what, and what to do.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace tumble
