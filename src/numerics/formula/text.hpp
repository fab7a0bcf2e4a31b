// The characters, names and parts of a formula's text.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace tumble {

/// Puts ASCII in place of typeset signs, and powers in place of superscripts. Throws InputError for
/// any other character beyond ASCII.
std::string formula_in_ascii(std::string_view text);

/// Semicolons divide a formula into its value and definitions, as in "k*d^2; d = x - 1".
struct FormulaParts {
  std::string_view value;
  std::map<std::string_view, std::string_view> definitions;
};

/// Throws InputError unless there is one value, and each name has one definition.
FormulaParts split_formula(std::string_view text);

/// A name with any prefixes, as in np.exp or std::exp.
struct QualifiedName {
  std::string_view whole;
  std::string_view bare;  ///< without the prefix of a mathematical library, such as "np."
};

bool is_name_character(char c);
/// Whether the text starts with a single '='.
bool is_assignment(std::string_view text);
bool starts_with_number(std::string_view text);
std::string_view without_leading_blanks(std::string_view text);

/// Empty if the text starts with no name.
std::string_view leading_name(std::string_view text);
QualifiedName leading_qualified_name(std::string_view text);

}  // namespace tumble
