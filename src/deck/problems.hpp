// The errors of a deck, gathered so that one report names them all.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "numerics/error.hpp"

namespace tumble {

/// The keys from the top of a deck down to a value.
using KeyPath = std::vector<std::string>;

std::string dotted(const KeyPath& path);

/// Bad input that lies in the deck itself.
class DeckError : public InputError {
 public:
  using InputError::InputError;
};

class Problems {
 public:
  static constexpr int command_line = -1;  ///< the "line" of a value given by --set

  explicit Problems(std::string source = {}) : source_(std::move(source)) {}

  /// Line 0 stands for the file as a whole.
  void add(int line, const KeyPath& path, const std::string& message);

  [[nodiscard]] std::size_t count() const { return found_.size(); }

  /// Throws a DeckError with all problems, in order of line, if there are any.
  void raise() const;

 private:
  std::string source_;
  std::multimap<int, std::string> found_;  ///< by line, and then in the order of finding
};

}  // namespace tumble
