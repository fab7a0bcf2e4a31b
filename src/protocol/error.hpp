// The error that says why a protocol cannot be designed or followed.
#pragma once

#include <string>
#include <utility>

#include "numerics/error.hpp"

namespace tumble {

/// `key` is the setting to blame, or empty for the protocol as a whole.
class ProtocolError : public InputError {
 public:
  ProtocolError(std::string blamed, const std::string& message)
      : InputError(message), key(std::move(blamed)) {}
  std::string key;
};

}  // namespace tumble
