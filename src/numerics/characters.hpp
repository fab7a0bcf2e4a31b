// Characters of UTF-8 text, such as those that come with text copied from a page.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace tumble {

constexpr bool is_ascii(char c) { return (c & 0x80) == 0; }

struct Replacement {
  std::string_view from;
  std::string_view to;
};

/// Removes from the text what the table replaces, if it starts with that. Null if it does not.
const Replacement* take_one_of(std::span<const Replacement> table, std::string_view& text);

/// Only ASCII letters change.
std::string lowercase(std::string_view text);

/// Puts ASCII in place of the dashes, spaces and operators of typeset text. Other characters stay.
std::string with_plain_signs(std::string_view text);

bool starts_with_typographic_quote(std::string_view text);

}  // namespace tumble
