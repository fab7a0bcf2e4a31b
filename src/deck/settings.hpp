// A deck with every default filled in, as a flat list.
#pragma once

#include <string>
#include <vector>

#include "deck/form.hpp"
#include "deck/problems.hpp"

namespace tumble {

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
