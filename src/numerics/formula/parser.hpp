// The one grammar of formulas, for potentials and for protocols. It is C's, with ^ for a power, and
// it also takes the spellings of Python, SymPy, MATLAB and OpenMM that have only one meaning.
//
//   text -> SyntaxTree -> ScalarFormula           a protocol, evaluated as it was written
//                      -> Expressions -> Program  a potential, simplified and differentiated
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "numerics/formula/expression.hpp"
#include "numerics/formula/functions.hpp"

namespace tumble {

/// A formula as it was written, with nothing simplified. Each node comes after its operands, and
/// node 0 is the constant 0.
struct SyntaxTree {
  using Index = std::uint32_t;

  struct Node {
    Operation operation = Operation::constant;  ///< `parameter` for any name
    std::array<Index, 3> operands{};
    const NamedFunction* function = nullptr;  ///< if not null, it takes the operation's place
    double value = 0;                         ///< of a constant
    std::string name = {};
    bool is_condition = false;  ///< so its value is 1 or 0
  };

  std::vector<Node> nodes{1};
  Index root = 0;
};

/// The formula may use only these `names`, or any if there are none. Throws InputError, which says
/// what is wrong and where.
SyntaxTree parse_formula(std::string_view text, std::span<const std::string_view> names = {});

/// Parses a formula into a graph. `named` gives the term for each name that is no function or
/// constant.
Expressions::Term parse_expression(
    std::string_view text, Expressions& graph,
    const std::function<Expressions::Term(const std::string&)>& named);

}  // namespace tumble
