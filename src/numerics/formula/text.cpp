#include "numerics/formula/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "numerics/characters.hpp"
#include "numerics/formula/errors.hpp"

namespace tumble {
namespace {

constexpr auto typeset_names =
    std::to_array<Replacement>({{"π", "pi"}, {"τ", "tau"}, {"√", "sqrt"}});

constexpr auto superscripts = std::to_array<Replacement>({
    {"⁰", "0"},
    {"¹", "1"},
    {"²", "2"},
    {"³", "3"},
    {"⁴", "4"},
    {"⁵", "5"},
    {"⁶", "6"},
    {"⁷", "7"},
    {"⁸", "8"},
    {"⁹", "9"},
    {"⁺", "+"},
    {"⁻", "-"},
});

constexpr auto library_prefixes = std::to_array<std::string_view>(
    {"math.", "Math.", "np.", "numpy.", "jnp.", "jax.numpy.", "torch.", "sp.", "sym.", "sympy.",
     "scipy.", "scipy.special.", "std::"});

}  // namespace

std::string formula_in_ascii(std::string_view text) {
  const std::string signs_replaced = with_plain_signs(text);
  std::string plain;
  for (std::string_view rest = signs_replaced; !rest.empty();) {
    const std::string_view place = rest;
    if (is_ascii(rest[0])) {
      plain += rest[0];
      rest.remove_prefix(1);
    } else if (const Replacement* name = take_one_of(typeset_names, rest)) {
      // The spaces keep "πt" from becoming the name "pit". With a subscript, τ is not tau.
      if (rest.starts_with('_') || plain.ends_with('_'))
        refuse_formula(place, why_not_ascii(place));
      plain += fmt::format(" {} ", name->to);
    } else {
      std::string exponent;
      while (const Replacement* digit = take_one_of(superscripts, rest)) exponent += digit->to;
      if (exponent.empty()) refuse_formula(place, why_not_ascii(place));
      plain += fmt::format("^({})", exponent);
    }
  }
  return plain;
}

FormulaParts split_formula(std::string_view text) {
  FormulaParts parts;
  const std::string_view all = without_leading_blanks(text);
  if (const char* fault = why_no_expression(all)) refuse_formula(all, fault);
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(';'), text.size());
    const std::string_view part = without_leading_blanks(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
    if (part.empty()) continue;
    const std::string_view name = leading_name(part);
    const std::string_view after = without_leading_blanks(part.substr(name.size()));
    if (name.empty() || !is_assignment(after)) {
      if (!parts.value.empty()) {
        refuse_formula(part,
                       "after a ';' comes a definition, such as d = 2. Separate a function's "
                       "arguments with commas.");
      }
      parts.value = part;
    } else if (!parts.definitions.emplace(name, without_leading_blanks(after.substr(1))).second) {
      refuse_formula(part, fmt::format("{} is defined twice. Keep one definition.", name));
    }
  }
  if (parts.value.empty() && !parts.definitions.empty()) refuse_formula(all, misplaced_equals_sign);
  return parts;
}

bool is_name_character(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || is_digit(c);
}

bool is_assignment(std::string_view text) {
  return text.starts_with('=') && !text.starts_with("==");
}

bool starts_with_number(std::string_view text) {
  if (text.starts_with('.')) text.remove_prefix(1);
  return !text.empty() && is_digit(text[0]);
}

std::string_view without_leading_blanks(std::string_view text) {
  while (!text.empty() && static_cast<unsigned char>(text[0]) <= ' ') text.remove_prefix(1);
  return text;
}

std::string_view leading_name(std::string_view text) {
  if (starts_with_number(text)) return {};
  return {text.begin(), std::ranges::find_if_not(text, is_name_character)};
}

QualifiedName leading_qualified_name(std::string_view text) {
  std::size_t last = 0;  // where the last part begins
  std::size_t end = leading_name(text).size();
  while (true) {
    const std::string_view rest = text.substr(end);
    const std::size_t joint = rest.starts_with("::") ? 2 : rest.starts_with('.') ? 1 : 0;
    const std::string_view part = leading_name(rest.substr(joint));
    if (joint == 0 || part.empty()) break;
    last = end + joint;
    end = last + part.size();
  }
  const std::string_view whole = text.substr(0, end);
  const bool has_library = std::ranges::count(library_prefixes, whole.substr(0, last)) > 0;
  return {whole, has_library ? whole.substr(last) : whole};
}

}  // namespace tumble
