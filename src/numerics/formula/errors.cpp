#include "numerics/formula/errors.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <vector>

#include "numerics/characters.hpp"
#include "numerics/error.hpp"
#include "numerics/formula/functions.hpp"

namespace tumble {
namespace {

struct Advice {
  std::string_view subjects;  ///< separated by spaces
  const char* text;
};

constexpr const char* how_to_choose = "Write a choice as condition ? a : b.";

constexpr auto advice_on_signs = std::to_array<Advice>({
    {"\\ { } $", "LaTeX is not read. Write plain text with round brackets, as in exp(-a^2)/2."},
    {"` ' \"", "this quote is stray. One pair of straight quotes goes round the whole formula."},
    {"#", "a comment cannot stand within a formula. Put it after the closing quote."},
    {"%", "languages differ on % for negative numbers. Write mod(a, b), which has the sign of b."},
    {"//", "this is no operator. Write floor(a/b) to divide and round down."},
});

constexpr auto advice_on_functions = std::to_array<Advice>({
    {"piecewise which switch", how_to_choose},
    {"erf erfc", "A smooth step can be written with tanh."},
    {"delta diracdelta dirac",
     "Write a narrow Gaussian for a pulse, or a == 0 for OpenMM's delta."},
    {"h theta", "The step function is step(a)."},
    {"round around nint", "rint(a) rounds to the nearest whole number, and a half upwards."},
    {"int trunc fix", "floor(a) rounds down, and ceil(a) up."},
    {"fmod rem remainder", "mod(a, b) is the remainder with the sign of b."},
    {"sinc", "Write it out, since languages differ on a factor of pi in it."},
    {"norm linalg.norm np.linalg.norm", "The distance from the origin is r."},
});

bool is_among(std::string_view word, std::string_view words) {
  return fmt::format(" {} ", words).find(fmt::format(" {} ", word)) != std::string::npos;
}

/// Null if the table has none.
const char* advice_on(std::string_view subject, std::span<const Advice> table) {
  for (const Advice& advice : table) {
    if (is_among(subject, advice.subjects)) return advice.text;
  }
  return nullptr;
}

const char* advice_on_sign(std::string_view rest) {
  return advice_on(rest.substr(0, rest.starts_with("//") ? 2 : 1), advice_on_signs);
}

/// Whether a comma comes before the end of the bracket within which the text starts.
bool has_several_arguments(std::string_view rest) {
  int depth = 0;
  for (const char c : rest) {
    depth += c == '(' || c == '[' ? 1 : c == ')' || c == ']' ? -1 : 0;
    if (depth < 0 || (depth == 0 && c == ',')) return depth == 0;
  }
  return false;
}

std::string missing_product(std::span<const std::string_view> names) {
  return fmt::format("an operator is missing. Write 2*{} for a product.", example_name(names));
}

bool is_known_name(std::string_view name, std::span<const std::string_view> names) {
  return name == "pi" || std::ranges::count(names, name) > 0;
}

/// For a name that follows a complete operand.
std::string why_name_is_no_operator(std::string_view rest,
                                    std::span<const std::string_view> names) {
  const QualifiedName name = leading_qualified_name(rest);
  const std::string word = lowercase(name.whole);
  if (word == "mod") return "mod is a function, as in mod(a, b).";
  if (word == "xor") return "xor is no operator. Write (a) != (b) for two comparisons a and b.";
  if (is_among(word, "then else elif elseif otherwise for when where"))
    return fmt::format("'{}' is no operator. {}", name.whole, how_to_choose);
  if (is_among(word, "is in not")) return fmt::format("'{}' is no comparison.", name.whole);
  const bool is_call = without_leading_blanks(rest.substr(name.whole.size())).starts_with('(');
  if (names.empty() || is_call || name.bare != name.whole || is_known_name(name.whole, names))
    return missing_product(names);
  return why_no_name(name, names) + " Numbers have no units.";
}

}  // namespace

void refuse_formula(std::string_view rest, const std::string& message) {
  constexpr std::size_t bytes_shown = 20;
  std::string shown(whole_characters(without_leading_blanks(rest), bytes_shown));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' '; }, ' ');
  const std::string place = shown.empty() ? "its end" : fmt::format("'{}'", shown);
  throw InputError(fmt::format("cannot read the formula at {}: {}", place, message));
}

std::string_view example_name(std::span<const std::string_view> names) {
  return names.empty() ? "x" : names[0];
}

std::string why_not_ascii(std::string_view rest) {
  const std::string_view character = whole_characters(rest, 1);
  if (starts_with_typographic_quote(rest))
    return "this is a typographic quote. Put straight quotes, \", round the formula.";
  // In UTF-8 the first of n bytes has 7 - n bits of the code point, and each other one has 6.
  unsigned code = static_cast<unsigned char>(character[0]) &
                  (0x7FU >> std::min<std::size_t>(character.size(), 7));
  for (const char c : character.substr(1))
    code = (code << 6) | (static_cast<unsigned char>(c) & 0x3FU);
  return fmt::format(
      "the character '{}' (U+{:04X}) has no meaning here. Write names in Latin letters, as kappa "
      "or x0, and numbers and operators in ASCII.",
      character, code);
}

const char* why_no_expression(std::string_view text) {
  const std::string_view word = leading_name(text);
  const std::string_view after = without_leading_blanks(text.substr(word.size()));
  const bool name_follows = !after.empty() && is_name_character(after[0]);
  if (word == "if" && name_follows)
    return "a formula has no statements. Write a choice as condition ? a : b.";
  const bool is_lambda = word == "lambda" && name_follows && text.find(':') < text.find('?');
  const std::size_t closing = after.find(')');
  const std::string_view beyond = after.starts_with('(') && closing != std::string_view::npos
                                      ? without_leading_blanks(after.substr(closing + 1))
                                      : std::string_view();
  if (is_assignment(beyond)) return misplaced_equals_sign;  // as in U(x) = x^2
  if (is_lambda || text.starts_with('@') || (name_follows && is_among(word, "def return")))
    return "this defines a function. Give only the expression for its value.";
  return nullptr;
}

const char* why_number_goes_on(std::string_view rest) {
  if (rest.empty()) return nullptr;
  const std::string_view after = rest.substr(1);
  if (rest[0] == '.' && starts_with_number(after)) return "this number has a second point.";
  if ((rest[0] == '_' || rest[0] == ' ' || rest[0] == '\'') && starts_with_number(after))
    return "write a number with nothing between its digits, and an operator between two numbers.";
  const bool has_sign = after.starts_with('-') || after.starts_with('+');
  if ((rest[0] == 'd' || rest[0] == 'D') && starts_with_number(after.substr(has_sign ? 1 : 0)))
    return "write an exponent with e, as in 1e-3, or put * before a name.";
  if (is_among(leading_name(rest), "f F L"))
    return "write a number with no suffix, or put * before a name.";
  return nullptr;
}

std::string why_no_operand(std::string_view rest) {
  if (const char* advice = advice_on_sign(rest)) return advice;
  if (rest.starts_with('|')) return "bars are no brackets. Write abs(a) for |a|.";
  if (rest.starts_with('=')) return misplaced_equals_sign;
  return "a number, a name or a '(' must come here.";
}

std::string why_no_operator(std::string_view rest, char closing,
                            std::span<const std::string_view> names) {
  if (rest.empty()) return fmt::format("a '{}' is missing.", closing);
  if (const char* advice = advice_on_sign(rest)) return advice;
  if (rest[0] == ')' || rest[0] == ']')
    return closing == '\0' ? "this bracket closes none." : fmt::format("a '{}' is due.", closing);
  if (rest[0] == ',') {
    return closing == ']' ? "a formula has no lists. Give a function its arguments one by one."
                          : "this is a stray comma. Write decimals with a point.";
  }
  if (rest[0] == '=') return misplaced_equals_sign;
  if (rest[0] == ':') return fmt::format("this ':' follows no '?'. {}", how_to_choose);
  if (!leading_name(rest).empty()) return why_name_is_no_operator(rest, names);
  if (starts_with_number(rest) || rest[0] == '(' || rest[0] == '[') return missing_product(names);
  return "this is no operator. They are + - * / ^, comparisons, &&, || and ? :.";
}

std::string why_no_name(const QualifiedName& name, std::span<const std::string_view> names) {
  if (name.bare != name.whole)
    return fmt::format("{} is unknown. Of a library's constants, only pi and e are read.",
                       name.whole);
  if (names.empty())
    return fmt::format("{} is no name. A name has letters, digits and _.", name.whole);
  const char* hint = name.whole == "e" || name.whole == "E" ? " Write exp(a) for e^a." : "";
  return fmt::format("{} is unknown. The formula may use {} and pi, and names that it defines.{}",
                     name.whole, fmt::join(names, ", "), hint);
}

std::string why_no_function(const QualifiedName& name, std::string_view rest, char closing,
                            std::span<const std::string_view> names) {
  if (closing == ']' && starts_with_number(rest) && rest.substr(1).starts_with(']'))
    return "a formula has no arrays, so a name takes no index. Give each value a name of its own.";
  if (is_known_name(name.whole, names))
    return fmt::format("{0} is no function. Write {0}*(...) for a product.", name.whole);
  std::string advice;
  if (const char* known = advice_on(lowercase(name.bare), advice_on_functions))
    advice = fmt::format(" {}", known);
  // A control may have any name, and then the '*' after it may have been left out.
  if (names.empty() && leading_name(name.whole) == name.whole && !has_several_arguments(rest) &&
      (advice.empty() || is_among(lowercase(name.whole), "h theta delta")))
    advice += fmt::format(" If it is a factor, write {}*(...).", name.whole);
  std::vector<std::string_view> functions;
  for (const NamedFunction& function : named_functions()) functions.push_back(function.name);
  return fmt::format("{} is no function that a formula has.{} The functions include {}.",
                     name.whole, advice, fmt::join(functions, ", "));
}

std::string why_not_so_many_arguments(std::string_view name, std::size_t wanted,
                                      std::size_t given) {
  constexpr std::array counts{"one argument", "two arguments", "three arguments"};
  const char* hint = given > wanted ? " Write decimals with a point." : "";
  if (given == 2 && lowercase(name).ends_with("log")) hint = " For the base b, write ln(a)/ln(b).";
  if (given == 2 && lowercase(name).ends_with("tan"))
    hint = " The angle of a point is atan2(y, x).";
  return fmt::format("{} takes {}, and has {}.{}", name, counts.at(wanted - 1), given, hint);
}

}  // namespace tumble
