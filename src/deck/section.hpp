// Typed, checked reading of one map of a deck.
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "deck/problems.hpp"
#include "deck/settings.hpp"
#include "deck/tree.hpp"
#include "model/controls.hpp"
#include "numerics/numbers.hpp"

namespace tumble {

/// A fault is added to the problems, and the default stands in for the value, so that reading goes
/// on. Every value that is read, or its default, is recorded in the settings, as is the form of its
/// key. A key is allowed if it has been asked for, and `finish` refuses all others.
class Section {
 public:
  Section(const Node* node, KeyPath path, Problems& problems, Settings& settings);

  [[nodiscard]] bool present() const { return node_ != nullptr; }
  [[nodiscard]] bool has(std::string_view key) const { return find(key) != nullptr; }
  [[nodiscard]] const std::vector<Node>& entries() const;

  /// The value at a key, which thereby counts as allowed; null if it is absent.
  const Node* take(std::string_view key);
  /// The same, and declares the key's form.
  const Node* take(std::string_view key, Form form);
  /// Declares a key that has no default, and returns whether the deck gives it.
  bool gives(std::string_view key, const Form& form) { return take(key, form) != nullptr; }
  void require(std::string_view key, std::string_view example);
  Section section(std::string_view key) { return {take(key), path_of(key), problems_, settings_}; }
  Section section(const Node& entry) { return {&entry, path_of(entry.key), problems_, settings_}; }

  double number(std::string_view key, Sign sign, double fallback);

  /// Nothing if the value is the given word, such as "auto".
  std::optional<double> number_or(std::string_view word, std::string_view key, Sign sign,
                                  std::optional<double> fallback = std::nullopt);

  std::uint64_t count(std::string_view key, std::uint64_t least, std::uint64_t most,
                      std::uint64_t fallback);
  std::optional<std::uint64_t> count_or_auto(std::string_view key, std::uint64_t least,
                                             std::uint64_t most);
  bool flag(std::string_view key, bool fallback);

  /// The index of the word among the choices. The first is the default.
  std::size_t choice(std::string_view key, const std::vector<std::string>& choices);

  /// Empty if absent.
  std::string text(std::string_view key);
  std::vector<std::string> words(std::string_view key, const std::vector<std::string>& choices,
                                 std::vector<std::string> fallback);
  std::optional<Range> range(std::string_view key, Sign sign);

  /// A list of numbers, or {from, to, count, spacing}. Empty if absent.
  std::vector<double> values(std::string_view key, Sign sign, std::uint64_t most);

  void complain(std::string_view key, const std::string& message);
  template <typename... Args>
  void complain(std::string_view key, fmt::format_string<Args...> format,
                Args&&... args) requires(sizeof...(Args) > 0) {
    complain(key, fmt::format(format, std::forward<Args>(args)...));
  }
  void record(std::string_view key, std::string value, bool numeric = false);
  void finish();

  [[nodiscard]] KeyPath path_of(std::string_view key) const;

 private:
  [[nodiscard]] const Node* find(std::string_view key) const;
  const Node* scalar(std::string_view key, Form form);
  std::size_t checked_choice(const Node& node, std::string_view key,
                             const std::vector<std::string>& choices);
  std::optional<double> checked_number(const Node& node, std::string_view key, Sign sign);
  std::optional<std::uint64_t> read_count(std::string_view key, const Form& form);

  const Node* node_;
  KeyPath path_;
  Problems& problems_;
  Settings& settings_;
  std::vector<std::string> allowed_;
  std::vector<std::pair<std::string, std::string>> missing_;  ///< required keys, with examples
};

}  // namespace tumble
