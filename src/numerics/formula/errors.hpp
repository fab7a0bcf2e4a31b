// Why a formula cannot be read, and what to write. `rest` is the text from the fault on, and
// `names` are those that the formula may use, or none if it may use any.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "numerics/formula/text.hpp"

namespace tumble {

/// Throws InputError, which quotes the start of `rest`.
[[noreturn]] void refuse_formula(std::string_view rest, const std::string& message);

inline constexpr const char* misplaced_equals_sign =
    "'=' is not an operator here. Give only the right-hand side or, to compare, write '=='.";

/// The name to use in an example.
std::string_view example_name(std::span<const std::string_view> names);

std::string why_not_ascii(std::string_view rest);

/// Returns null unless the text is a function's definition or a statement of some language.
const char* why_no_expression(std::string_view text);

/// Null unless what follows a number was meant as a part of it.
const char* why_number_goes_on(std::string_view rest);

std::string why_no_operand(std::string_view rest);

/// `closing` is the bracket that the parser expects, or 0 if none is open.
std::string why_no_operator(std::string_view rest, char closing,
                            std::span<const std::string_view> names);

std::string why_no_name(const QualifiedName& name, std::span<const std::string_view> names);

/// Here `rest` starts after the opening bracket.
std::string why_no_function(const QualifiedName& name, std::string_view rest, char closing,
                            std::span<const std::string_view> names);

std::string why_not_so_many_arguments(std::string_view name, std::size_t wanted, std::size_t given);

}  // namespace tumble
