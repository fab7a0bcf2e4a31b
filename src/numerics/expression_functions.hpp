// The functions that a formula may call, in terms of the operations of a graph.
#pragma once

#include <span>
#include <string_view>

#include "numerics/expression.hpp"

namespace tumble {

struct NamedFunction {
  std::string_view name;
  std::size_t arguments;  ///< 0 for any number, which it then takes two at a time
  Expressions::Term (*make)(Expressions& graph, Expressions::Term a, Expressions::Term b);
};

std::span<const NamedFunction> named_functions();

}  // namespace tumble
