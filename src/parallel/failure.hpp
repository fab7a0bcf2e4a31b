// An exception in a form that one rank can send to the others.
#pragma once

#include <exception>
#include <string>

namespace tumble {

struct Failure {
  enum class Kind : char { interrupted, usage, input, memory, other };

  Kind kind = Kind::other;
  std::string message;

  /// Describes an exception of any type.
  static Failure of(const std::exception_ptr& exception);

  /// Throws an exception of this kind, with this message.
  [[noreturn]] void raise() const;

  [[nodiscard]] bool is_bad_input() const { return kind == Kind::usage || kind == Kind::input; }
  bool operator==(const Failure&) const = default;
};

/// Prints this rank's failure and ends every rank of the job, with the exit status 2 for bad input
/// and 1 for anything else. It is for a failure that the other ranks cannot be told of.
[[noreturn]] void abort_job(const Failure& failure);

/// Names what this rank is working on, such as "case 3: ", for the message of `abort_job`.
void set_failure_context(std::string context);

}  // namespace tumble
