// Formulas as a directed acyclic graph of operations, with constant folding, shared common
// subexpressions and symbolic differentiation.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <tuple>
#include <vector>

namespace tumble {

enum class Operation : std::uint8_t {
  constant,
  coordinate,
  parameter,
  add,
  multiply,
  multiply_add,  ///< only in a `Program`
  divide,
  power,
  sqrt,
  exp,
  log,
  sin,
  cos,
  atan,
  tanh,
  abs,
  sign,
  floor,
  min,
  max,
  less,  ///< a comparison is 1 or 0
  equal,
  select,  ///< the second operand unless the first is 0, and else the third
};

/// The value of an operation that has operands.
double apply(Operation operation, double a, double b, double c);

/// Functions of a few coordinates and of any number of parameters. Equal terms are stored
/// once, and each comes after its operands.
///
/// A formula is evaluated at many points for each set of parameters. So in a product, all factors
/// that have no coordinate in them are gathered into one.
class Expressions {
 public:
  using Term = std::uint32_t;

  struct Node {
    Operation operation;
    std::array<Term, 3> operands{};  ///< unused ones are term 0, the constant 0
    double value = 0;                ///< of a constant, or the number of a coordinate or parameter
    bool has_coordinate = false;
    bool has_parameter = false;
  };

  Expressions() { constant(0); }

  [[nodiscard]] const Node& operator[](Term term) const { return nodes_[term]; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }

  Term constant(double value) { return insert({Operation::constant, {}, value}); }
  Term coordinate(std::size_t axis);
  Term parameter(std::size_t number);

  /// The operation on these terms, simplified.
  Term make(Operation operation, Term a, Term b = 0, Term c = 0);
  Term add(Term a, Term b);
  Term multiply(Term a, Term b);
  Term scale(double factor, Term a) { return multiply(constant(factor), a); }
  Term subtract(Term a, Term b) { return add(a, scale(-1, b)); }
  Term divide(Term a, Term b);
  Term power(Term base, Term exponent);

  /// The derivative by a coordinate or a parameter. That of a step is 0. At a kink it is the
  /// derivative on one side, or the mean of both.
  Term derivative(Term term, Term variable);

  /// The same formula, with `offset` added to the numbers of these parameters. One program can so
  /// evaluate it for the controls at several times.
  Term shifted(Term term, std::span<const std::size_t> parameters, std::size_t offset);

  /// a - b, where one is a `shifted` copy of the other. Summands that they share cancel.
  Term difference(Term a, Term b);

 private:
  struct Product {
    Term factor;  ///< with no coordinate in it
    Term rest;
  };

  Term insert(Node node);
  Term folded(Operation operation, Term a, Term b = 0, Term c = 0);
  [[nodiscard]] bool is(Term term, double value) const;
  [[nodiscard]] bool is_sum_of_squares(Term term) const;
  Product split(Term term);
  Term whole_power(Term base, unsigned exponent);
  Term derivative_of(Term term, const std::array<Term, 3>& derivatives);

  /// Maps `last` and its subexpressions, operands first, by `rebuild(term, images of its
  /// operands)`.
  template <typename Rebuild>
  Term transform(Term last, const Rebuild& rebuild);

  std::vector<Node> nodes_;
  std::map<std::tuple<Operation, std::array<Term, 3>, std::uint64_t>, Term> known_;
};

/// For each term of the graph, whether it is a subexpression of any of the `results`.
std::vector<bool> terms_needed(const Expressions& graph,
                               const std::vector<Expressions::Term>& results);

}  // namespace tumble
