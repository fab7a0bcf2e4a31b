#include "numerics/formula/program.hpp"

#include <algorithm>
#include <utility>

namespace tumble {

/// Emits an instruction for each term that depends on the coordinates. It fuses products into sums,
/// and reuses an array after the last use of its term.
class Program::Compiler {
 public:
  using Term = Expressions::Term;

  Compiler(Program& program, Expressions graph, const std::vector<Term>& results)
      : program_(program),
        graph_(std::move(graph)),
        one_(graph_.constant(1)),
        uses_(graph_.size()),
        used_(graph_.size()),
        places_(graph_.size()) {
    std::vector<Term> wanted = results;
    wanted.insert(wanted.end(), {0, one_});
    const std::vector<bool> needed = terms_needed(graph_, wanted);
    for (const Term result : results) ++uses_[result];
    for (Term term = 0; term < graph_.size(); ++term) {
      if (!needed[term]) continue;
      for (const Term operand : graph_[term].operands) ++uses_[operand];
      if (!graph_[term].has_coordinate) add_coefficient(term);
    }
    std::vector<bool> fused(graph_.size());
    for (Term term = 0; term < graph_.size(); ++term) {
      if (needed[term] && graph_[term].has_coordinate)
        fused[product_in(term)] = fused[scaled_in(term)] = true;
    }
    for (Term term = 0; term < graph_.size(); ++term) {
      if (needed[term] && graph_[term].has_coordinate && !fused[term]) add_array(term);
    }
    for (const Term result : results) {
      const bool has_own_array = places_[result].is_array && places_[result].place >= accumulator;
      program_.results_.push_back(has_own_array ? places_[result].place : copy(result));
    }
  }

 private:
  void add_coefficient(Term term) {
    Expressions::Node node = graph_[term];
    for (Term& operand : node.operands) operand = places_[operand].place;
    places_[term] = {false, static_cast<std::uint32_t>(program_.coefficients_.size())};
    program_.coefficients_.push_back(node);
  }

  [[nodiscard]] bool is_lone_product(Term term) const {
    const Expressions::Node& node = graph_[term];
    return node.operation == Operation::multiply && node.has_coordinate && uses_[term] == 1;
  }

  /// An operand of a sum that is a product with no other use; 0 if there is none.
  [[nodiscard]] Term product_in(Term sum) const {
    if (graph_[sum].operation != Operation::add) return 0;
    for (const Term term : graph_[sum].operands) {
      if (is_lone_product(term)) return term;
    }
    return 0;
  }

  /// A product of two arrays with no other use, if the term is a coefficient times it; else 0.
  [[nodiscard]] Term scaled_in(Term term) const {
    const auto [factor, rest, none] = graph_[term].operands;
    if (graph_[term].operation != Operation::multiply || graph_[factor].has_coordinate) return 0;
    return is_lone_product(rest) && graph_[graph_[rest].operands[0]].has_coordinate ? rest : 0;
  }

  void add_array(Term term) {
    const Expressions::Node& node = graph_[term];
    if (node.operation == Operation::coordinate) {
      places_[term] = {true, static_cast<std::uint32_t>(node.value)};
      return;
    }
    std::array<Term, 3> operands = node.operands;
    const bool arithmetic =
        node.operation == Operation::add || node.operation == Operation::multiply;
    const Term product = product_in(term);
    if (product != 0) {
      const Term other = operands[operands[0] == product ? 1 : 0];
      operands = {graph_[product].operands[0], graph_[product].operands[1], other};
    } else if (node.operation == Operation::add) {
      const std::size_t array = graph_[operands[0]].has_coordinate ? 0 : 1;
      operands = {operands[array], one_, operands[1 - array]};
    }
    std::optional<std::uint32_t> factor;
    if (const Term scaled = scaled_in(product != 0 ? product : term); scaled != 0) {
      factor = places_[operands[0]].place;
      operands = {graph_[scaled].operands[0], graph_[scaled].operands[1], operands[2]};
    }
    if (arithmetic && !graph_[operands[0]].has_coordinate) std::swap(operands[0], operands[1]);
    for (const Term operand : operands) {
      const Operand& place = places_[operand];
      if (place.is_array && place.place >= inputs && ++used_[operand] == uses_[operand])
        free_.push_back(place.place);
    }
    const auto is_accumulator = [&](Term a) { return places_[a] == Operand{true, accumulator}; };
    if (std::ranges::any_of(operands, is_accumulator)) free_.push_back(accumulator);
    places_[term] = {true, emit(arithmetic ? Operation::multiply_add : node.operation, operands)};
    program_.instructions_.back().factor = factor;
  }

  std::uint32_t copy(Term term) { return emit(Operation::select, {one_, term, 0}); }

  std::uint32_t emit(Operation operation, const std::array<Term, 3>& operands) {
    if (free_.empty()) free_.push_back(static_cast<std::uint32_t>(program_.arrays_++));
    const std::uint32_t result = free_.back();
    free_.pop_back();
    program_.instructions_.push_back(
        {operation, {places_[operands[0]], places_[operands[1]], places_[operands[2]]}, result});
    return result;
  }

  Program& program_;
  Expressions graph_;
  Term one_;
  std::vector<std::size_t> uses_;  ///< of each term, as an operand or a result
  std::vector<std::size_t> used_;  ///< how many of those have been emitted
  std::vector<Operand> places_;
  std::vector<std::uint32_t> free_;  ///< arrays that may be reused
};

Program::Program(Expressions graph, const std::vector<Expressions::Term>& results) {
  const Compiler compiler(*this, std::move(graph), results);
}

void Program::find_coefficients(std::span<const double> parameters,
                                std::vector<double>& coefficients) const {
  coefficients.resize(coefficients_.size());
  for (std::size_t i = 0; i < coefficients_.size(); ++i) {
    const Expressions::Node& node = coefficients_[i];
    const auto [a, b, c] = node.operands;
    if (node.operation == Operation::constant) {
      coefficients[i] = node.value;
    } else if (node.operation == Operation::parameter) {
      coefficients[i] = parameters[static_cast<std::size_t>(node.value)];
    } else {
      coefficients[i] = apply(node.operation, coefficients[a], coefficients[b], coefficients[c]);
    }
  }
}

Points Program::evaluate(std::span<const double> parameters, const Points& points) const {
  constexpr std::size_t full_batch = 128;  // spreads an instruction's overhead, and fits the cache
  const std::size_t batch = std::min(full_batch, points[0].size());
  std::vector<double> coefficients;
  find_coefficients(parameters, coefficients);
  // There is a row for each array, and then one filled with each coefficient.
  std::vector<double> rows(batch * (arrays_ + coefficients.size()));
  for (std::size_t i = 0; i < coefficients.size(); ++i)
    std::fill_n(rows.data() + batch * (arrays_ + i), batch, coefficients[i]);
  const auto row = [&](const Operand& operand) {
    return &rows[batch * (operand.place + (operand.is_array ? 0 : arrays_))];
  };

  Points values(results_.size(), std::vector<double>(points[0].size()));
  for (std::size_t first = 0; first < points[0].size(); first += batch) {
    const std::size_t count = std::min(batch, points[0].size() - first);
    for (std::size_t axis = 0; axis < points.size(); ++axis)
      std::copy_n(&points[axis][first], count, &rows[batch * axis]);
    for (const auto& [operation, operands, result, factor] : instructions_) {
      const double* a = row(operands[0]);
      const double* b = row(operands[1]);
      const double* c = row(operands[2]);
      double* out = &rows[batch * result];
      if (operation == Operation::multiply_add) {
        const double scale = factor ? coefficients[*factor] : 1;
        for (std::size_t i = 0; i < count; ++i) out[i] = a[i] * b[i] * scale + c[i];
      } else {
        for (std::size_t i = 0; i < count; ++i) out[i] = apply(operation, a[i], b[i], c[i]);
      }
    }
    for (std::size_t i = 0; i < results_.size(); ++i)
      std::copy_n(&rows[batch * results_[i]], count, &values[i][first]);
  }
  return values;
}

}  // namespace tumble
