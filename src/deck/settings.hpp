// What reading a deck records: every value, with the defaults filled in, and the form of every key.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "deck/problems.hpp"
#include "model/controls.hpp"

namespace tumble {

/// What type of value a key takes, within what limits, and its default. The reader declares the
/// form of each key that it asks for, and the schema is made from these.
struct Form {
  enum class Kind { map, maps, number, count, flag, choice, choices, text, range, values };

  Kind kind = Kind::map;
  Sign sign = Sign::any;
  std::uint64_t least = 0;  ///< of a count
  std::uint64_t most = 0;
  std::vector<std::string> words;  ///< the choices, or what may stand in place of the value
  std::string fallback;            ///< empty if there is none, or if it is not a fixed one

  static Form number(Sign sign, std::string_view word = {}) {
    Form form{Kind::number, sign};
    if (!word.empty()) form.words.emplace_back(word);
    return form;
  }
};

/// A placeholder for a name that the user chooses, as a key or as a value.
inline constexpr std::string_view any_name = "any_name";

struct Declarations {
  std::vector<std::pair<KeyPath, Form>> forms;
  std::vector<KeyPath> required;

  void add(const Declarations& more) {
    forms.insert(forms.end(), more.forms.begin(), more.forms.end());
    required.insert(required.end(), more.required.begin(), more.required.end());
  }
};

struct Setting {
  KeyPath path;
  std::string value;     ///< as YAML
  bool numeric = false;  ///< whether a number may stand here, so that a sweep may vary it
};

class Settings {
 public:
  /// Adds the setting, or changes its value if it is there.
  void set(const KeyPath& path, std::string value, bool numeric = false);

  void remove(const KeyPath& path) {
    std::erase_if(settings_, [&](const Setting& setting) { return setting.path == path; });
  }

  [[nodiscard]] const Setting* find(const KeyPath& path) const;
  [[nodiscard]] const std::vector<Setting>& all() const { return settings_; }

  /// A deck that gives the same settings.
  [[nodiscard]] std::string yaml() const;

  Declarations declared;  ///< of all keys that might have been given

 private:
  std::vector<Setting> settings_;
};

/// The text as a YAML scalar, in quotes unless it is a plain word.
std::string yaml_text(const std::string& text);

}  // namespace tumble
