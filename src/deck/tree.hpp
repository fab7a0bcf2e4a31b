// A YAML document as a plain tree that knows its lines, with aliases and merges expanded.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "deck/problems.hpp"

namespace tumble {

struct Node {
  enum class Kind { empty, scalar, list, map };

  Kind kind = Kind::empty;
  int line = 0;
  std::string key;   ///< of a map's child, as it was written
  std::string text;  ///< of a scalar
  std::vector<Node> children;

  /// The child with exactly this key or, failing that, with it in another letter case.
  [[nodiscard]] const Node* find(std::string_view name) const;

  /// The line of the value at `path`, or of as much of the path as exists.
  [[nodiscard]] int line_of(const KeyPath& path) const;
};

/// Faults that leave no tree are thrown, with any others so far; the rest are added to `problems`.
Node parse_yaml(const std::string& text, Problems& problems);

/// The keys of a dotted path. Where the tree has a key with dots in it, that key is one part.
KeyPath split_path(const Node& root, std::string_view dotted_path);

/// Puts a value at a path, making maps as needed. `min` and `max` name the ends of a range.
void set_value(Node& root, const KeyPath& path, Node value);

/// Applies "key.path=value" from the command line. The value is YAML, and `null` removes the key.
void apply_setting(Node& root, const std::string& setting, Problems& problems);

}  // namespace tumble
