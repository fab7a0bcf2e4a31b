#include "deck/settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "deck/text.hpp"

namespace tumble {

void Settings::set(const KeyPath& path, std::string value, bool numeric) {
  const auto known = std::ranges::find(settings_, path, &Setting::path);
  if (known == settings_.end()) return settings_.push_back({path, std::move(value), numeric});
  known->value = std::move(value);
}

const Setting* Settings::find(const KeyPath& path) const {
  const auto found = std::ranges::find(settings_, path, &Setting::path);
  return found == settings_.end() ? nullptr : &*found;
}

std::string Settings::yaml() const {
  std::string text;
  KeyPath previous;
  for (const auto& [path, value, numeric] : settings_) {
    const auto shared = std::mismatch(path.begin(), path.end(), previous.begin(), previous.end());
    for (auto key = shared.first; key != path.end(); ++key) {
      text += fmt::format("{:{}}{}:{}\n", "", 2 * (key - path.begin()), yaml_text(*key),
                          key + 1 == path.end() ? " " + value : "");
    }
    previous = path;
  }
  return text;
}

std::string yaml_text(const std::string& text) {
  const std::string lower = lowercase(text);
  const bool plain =
      !lower.empty() && lower[0] >= 'a' && lower[0] <= 'z' &&
      lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.-/") == std::string::npos;
  if (plain && !is_one_of(lower, {"null", "true", "false", "yes", "no", "on", "off"})) return text;
  std::string escaped;
  for (const char c : text) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped +=
        static_cast<unsigned char>(c) < ' ' ? fmt::format("\\x{:02x}", c) : std::string(1, c);
  }
  return '"' + escaped + '"';
}

}  // namespace tumble
