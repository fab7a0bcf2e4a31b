#include "numerics/formula/scalar_formula.hpp"

namespace tumble {

ScalarFormula::ScalarFormula(std::string_view text, std::string_view variable,
                             const std::map<std::string_view, double>& constants) {
  std::vector<std::string_view> names{variable};
  for (const auto& [name, value] : constants) names.push_back(name);
  const SyntaxTree tree = parse_formula(text, names);

  const auto count = static_cast<Index>(tree.nodes.size());
  values_.resize(count + 1);
  std::vector<bool> varies(count);
  std::vector<Index> places(count);  // in `values_`
  for (Index i = 0; i < count; ++i) {
    const SyntaxTree::Node& node = tree.nodes[i];
    const auto [a, b, c] = node.operands;
    varies[i] = node.name == variable || varies[a] || varies[b] || varies[c];
    places[i] = node.name == variable ? count : i;
    if (node.operation == Operation::parameter) {
      if (!varies[i]) values_[i] = constants.at(node.name);
    } else if (node.operation == Operation::constant && node.function == nullptr) {
      values_[i] = node.value;
    } else {
      const Instruction instruction{node.operation,
                                    {places[a], places[b], places[c]},
                                    node.function != nullptr ? node.function->value : nullptr,
                                    i};
      execute(instruction);
      if (varies[i]) instructions_.push_back(instruction);
    }
  }
  result_ = places[tree.root];
}

void ScalarFormula::execute(const Instruction& instruction) {
  const auto [a, b, c] = instruction.operands;
  values_[instruction.result] =
      instruction.function != nullptr
          ? instruction.function(values_[a], values_[b])
          : apply(instruction.operation, values_[a], values_[b], values_[c]);
}

double ScalarFormula::operator()(double variable) {
  values_.back() = variable;
  for (const Instruction& instruction : instructions_) execute(instruction);
  return values_[result_];
}

}  // namespace tumble
