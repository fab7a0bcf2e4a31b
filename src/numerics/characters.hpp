// Characters of UTF-8 text, such as those that come with text copied from a page.
#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

namespace tumble {

constexpr bool is_ascii(char c) { return (c & 0x80) == 0; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words);

/// The first `length` bytes, and the rest of the last character among them.
std::string_view whole_characters(std::string_view text, std::size_t length);

struct Replacement {
  std::string_view from;
  std::string_view to;
};

/// If the text starts with the `from` of an entry, removes that and returns the entry. Else null.
const Replacement* take_one_of(std::span<const Replacement> table, std::string_view& text);

/// Only ASCII letters change.
std::string lowercase(std::string_view text);

/// Puts ASCII in place of the dashes, spaces and operators of typeset text. Other characters stay.
std::string with_plain_signs(std::string_view text);

bool starts_with_typographic_quote(std::string_view text);

}  // namespace tumble
