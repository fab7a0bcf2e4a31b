#include "numerics/formula/scalar_formula.hpp"

namespace tumble {

ScalarFormula::ScalarFormula(std::string_view text, std::string_view variable,
                             const std::map<std::string_view, double>& constants) {
  std::vector<std::string_view> names{variable};
  for (const auto& [name, value] : constants) names.push_back(name);
  tree_ = parse_formula(text, names);

  std::vector<bool> varies(tree_.nodes.size());
  for (std::size_t i = 0; i < varies.size(); ++i) {
    SyntaxTree::Node& node = tree_.nodes[i];
    if (node.operation == Operation::parameter && node.name != variable)
      node = {.value = constants.at(node.name)};
    const auto [a, b, c] = node.operands;
    varies[i] = node.operation == Operation::parameter || varies[a] || varies[b] || varies[c];
    if (varies[i]) varying_.push_back(i);
    values_.push_back(value_of(node, 0));
  }
}

double ScalarFormula::value_of(const SyntaxTree::Node& node, double variable) const {
  const auto [a, b, c] = node.operands;
  if (node.function != nullptr) return node.function->value(values_[a], values_[b]);
  if (node.operation == Operation::constant) return node.value;
  if (node.operation == Operation::parameter) return variable;
  return apply(node.operation, values_[a], values_[b], values_[c]);
}

double ScalarFormula::operator()(double variable) {
  for (const std::size_t i : varying_) values_[i] = value_of(tree_.nodes[i], variable);
  return values_[tree_.root];
}

}  // namespace tumble
