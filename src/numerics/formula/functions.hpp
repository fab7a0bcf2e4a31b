// The functions that a formula may call.
#pragma once

#include <array>
#include <span>
#include <string_view>
#include <variant>
#include <vector>

#include "numerics/formula/expression.hpp"

namespace tumble {

/// A function whose name is reserved.
struct NamedFunction {
  std::string_view name;
  std::size_t arguments;                ///< 0 for any number, which it then takes two at a time
  double (*value)(double a, double b);  ///< for a `ScalarFormula`
  /// A graph has few operations, so that each has a derivative, an enclosure and a SIMD form. The
  /// function is one of them, or a formula in its arguments a and b.
  std::variant<Operation, std::string_view> in_graph;
};

std::span<const NamedFunction> named_functions();

/// Null if there is none.
const NamedFunction* find_function(std::string_view name);

/// A function of another language, defined by a formula in a, b and c. Its name is not reserved:
/// where no bracket follows it, it is an ordinary name.
struct DerivedFunction {
  static constexpr std::array<std::string_view, 3> argument_names{"a", "b", "c"};

  std::string_view name;  ///< in lower case
  std::size_t arguments;
  std::string_view formula;
};

/// The functions of that name, which differ in the number of their arguments.
std::vector<DerivedFunction> find_derived_functions(std::string_view name);

}  // namespace tumble
