// What may stand at a key of a deck. The reader declares it as it asks, and the schema shows it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "deck/problems.hpp"
#include "model/controls.hpp"

namespace tumble {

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

/// As a key or a word, it stands for any that a user may choose.
inline constexpr std::string_view any_name = "any_name";

struct Declarations {
  std::vector<std::pair<KeyPath, Form>> forms;
  std::vector<KeyPath> required;

  void add(const Declarations& more) {
    forms.insert(forms.end(), more.forms.begin(), more.forms.end());
    required.insert(required.end(), more.required.begin(), more.required.end());
  }
};

}  // namespace tumble
