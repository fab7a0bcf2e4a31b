// The compiled form of some terms of a graph: a list of instructions, each of which acts on an
// array of points. The particles' kernels run the same instructions with SIMD.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "numerics/formula/expression.hpp"
#include "numerics/numbers.hpp"

namespace tumble {

/// The terms that depend on the parameters alone are the coefficients. They are evaluated once for
/// all points. Every other term has an array, which is a register with a value for each point.
class Program {
 public:
  /// The first arrays are the inputs: x, y, z and an accumulator, such as the work so far. A result
  /// may add to the accumulator in place.
  static constexpr std::uint32_t inputs = 4;
  static constexpr std::uint32_t accumulator = inputs - 1;

  struct Operand {
    bool is_array = false;    ///< or a coefficient
    std::uint32_t place = 0;  ///< the index of that array or coefficient

    bool operator==(const Operand&) const = default;
  };

  /// Sums and products are all `multiply_add`, whose first operand is an array. The product of two
  /// arrays may have a coefficient as a further factor.
  struct Instruction {
    Operation operation;
    std::array<Operand, 3> operands;
    std::uint32_t result;  ///< an array, which may also be an operand
    std::optional<std::uint32_t> factor;
  };

  Program() = default;
  Program(Expressions graph, const std::vector<Expressions::Term>& results);

  [[nodiscard]] std::size_t arrays() const { return arrays_; }
  [[nodiscard]] std::span<const Instruction> instructions() const { return instructions_; }
  /// The arrays that hold the results at the end. None of them is x, y or z.
  [[nodiscard]] std::span<const std::uint32_t> results() const { return results_; }

  void find_coefficients(std::span<const double> parameters,
                         std::vector<double>& coefficients) const;

  /// Each result at each point. An axis that the points lack is 0.
  [[nodiscard]] Points evaluate(std::span<const double> parameters, const Points& points) const;

  /// A range that holds each result, for all points in a box.
  [[nodiscard]] std::vector<Range> enclose(std::span<const double> coefficients,
                                           std::span<const Range> box) const;

 private:
  class Compiler;

  std::vector<Expressions::Node> coefficients_;  ///< their operands are indices into this list
  std::vector<Instruction> instructions_;
  std::vector<std::uint32_t> results_;
  std::size_t arrays_ = inputs;
};

}  // namespace tumble
