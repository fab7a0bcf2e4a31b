#include "numerics/characters.hpp"

#include <algorithm>
#include <array>

namespace tumble {
namespace {

// clang-format off
constexpr auto typeset_signs = std::to_array<Replacement>({
    // Hyphens, dashes and minus signs
    {"\u2010", "-"}, {"\u2011", "-"}, {"\u2012", "-"}, {"\u2013", "-"}, {"\u2014", "-"},
    {"\u2212", "-"}, {"\uFE63", "-"}, {"\uFF0D", "-"},
    // Spaces, and characters of no width
    {"\u00A0", " "}, {"\u2002", " "}, {"\u2003", " "}, {"\u2005", " "}, {"\u2006", " "},
    {"\u2007", " "}, {"\u2009", " "}, {"\u200A", " "}, {"\u202F", " "}, {"\u205F", " "},
    {"\u3000", " "}, {"\u200B", ""}, {"\u2060", ""}, {"\u2061", ""}, {"\uFEFF", ""},
    // Operators; U+2062 is MathML's invisible multiplication sign
    {"×", "*"}, {"·", "*"}, {"⋅", "*"}, {"∙", "*"}, {"∗", "*"}, {"\u2062", "*"}, {"÷", "/"},
    {"∕", "/"}, {"⁄", "/"}, {"ˆ", "^"}, {"≤", "<="}, {"⩽", "<="}, {"≥", ">="}, {"⩾", ">="},
    {"≠", "!="}, {"∧", "&&"}, {"∨", "||"}, {"¬", "!"},
});
// clang-format on

}  // namespace

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

std::string_view whole_characters(std::string_view text, std::size_t length) {
  while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;
  return text.substr(0, length);
}

const Replacement* take_one_of(std::span<const Replacement> table, std::string_view& text) {
  for (const Replacement& entry : table) {
    if (!text.starts_with(entry.from)) continue;
    text.remove_prefix(entry.from.size());
    return &entry;
  }
  return nullptr;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string with_plain_signs(std::string_view text) {
  if (std::ranges::all_of(text, is_ascii)) return std::string(text);
  std::string plain;
  while (!text.empty()) {
    if (const Replacement* sign = take_one_of(typeset_signs, text)) {
      plain += sign->to;
    } else {
      plain += text[0];
      text.remove_prefix(1);
    }
  }
  return plain;
}

bool starts_with_typographic_quote(std::string_view text) {
  constexpr std::array quotes{"“", "”", "„", "‘", "’", "«", "»"};
  return std::ranges::any_of(quotes, [&](const char* quote) { return text.starts_with(quote); });
}

}  // namespace tumble
