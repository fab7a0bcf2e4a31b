// A formula in one variable, evaluated at one point at a time.
#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "numerics/formula/parser.hpp"

namespace tumble {

/// It does the operations as they are written, with the C library's functions. A graph would
/// regroup them, and so move a jump such as that of floor(3*t/tau) by a rounding error.
class ScalarFormula {
 public:
  /// Throws InputError if the text is no formula in these names.
  ScalarFormula(std::string_view text, std::string_view variable,
                const std::map<std::string_view, double>& constants);

  double operator()(double variable);

 private:
  [[nodiscard]] double value_of(const SyntaxTree::Node& node, double variable) const;

  SyntaxTree tree_;                   ///< in which the only name left is the variable
  std::vector<double> values_;        ///< of each node
  std::vector<std::size_t> varying_;  ///< the nodes that depend on the variable
};

}  // namespace tumble
