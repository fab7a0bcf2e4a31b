// Reads a formula in muparser's syntax. That library evaluates a formula, but does not show its
// structure, which derivatives and vector code need.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "numerics/expression.hpp"

namespace tumble {

/// `named` gives the term for each name that is no function or constant. Throws InputError, which
/// says what is wrong and where.
Expressions::Term parse_expression(
    std::string_view text, Expressions& graph,
    const std::function<Expressions::Term(const std::string&)>& named);

}  // namespace tumble
