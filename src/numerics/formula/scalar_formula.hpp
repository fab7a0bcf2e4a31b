// A formula in one variable, evaluated at one point at a time.
#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "numerics/formula/parser.hpp"

namespace tumble {

/// It does the operations as they are written, with the C library's functions.
class ScalarFormula {
 public:
  /// Throws InputError if the text is no formula in these names.
  ScalarFormula(std::string_view text, std::string_view variable,
                const std::map<std::string_view, double>& constants);

  double operator()(double variable);

 private:
  using Index = SyntaxTree::Index;

  struct Instruction {
    Operation operation;
    std::array<Index, 3> operands;
    double (*function)(double, double);  ///< if not null, it takes the operation's place
    Index result;
  };

  void execute(const Instruction& instruction);

  std::vector<double> values_;             ///< of each node, and then of the variable
  std::vector<Instruction> instructions_;  ///< for the nodes that depend on the variable
  Index result_ = 0;
};

}  // namespace tumble
