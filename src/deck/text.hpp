// Text as editors, spreadsheets and instruments write it. Nothing here depends on the locale.
#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "numerics/characters.hpp"

namespace tumble {

/// The bytes of a file or pipe. Throws InputError if it cannot be read or is over the limit.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit);

/// UTF-8 with line feeds, from UTF-8, UTF-16 or UTF-32, or else from Windows-1252. Throws
/// InputError, which names `source`, if the bytes are not text.
std::string decode_text(std::string bytes, const std::string& source);

/// Removes the first line from `text` and returns it.
std::string_view take_line(std::string_view& text);

std::string_view trim(std::string_view text);

constexpr bool is_control_character(unsigned char c) { return c < ' ' || c == 0x7F; }

inline bool contains(std::span<const std::string> words, std::string_view word) {
  return std::ranges::count(words, word) > 0;
}

/// Such as "```yaml" or "~~~".
bool is_markdown_fence(std::string_view line);

/// Expands a leading "~/", as a shell does.
std::string with_home_folder(const std::string& path);

/// The text in quotes, shortened and without control characters, for a message.
std::string in_quotes(std::string_view text);

/// A finite decimal number. Underscores may group digits, leading zeros mean nothing, and any dash
/// is a minus sign.
std::optional<double> parse_number(std::string_view text);

/// The same, if it is exactly a whole number from 0 to 2^64 - 1.
std::optional<std::uint64_t> parse_count(std::string_view text);

/// Why `parse_number` refused the text, and what to write.
std::string why_not_a_number(std::string_view text);

/// The word of which `given` may be a misspelling; null if there is none.
const std::string* nearest_word(std::string_view given, std::span<const std::string> words);

/// "Did you mean 'speed'?" if one of the words is near, and otherwise a list of them all.
std::string suggestion(std::string_view given, std::span<const std::string> words);

}  // namespace tumble
