#include "numerics/formula/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <numbers>
#include <optional>

#include "numerics/characters.hpp"
#include "numerics/formula/errors.hpp"
#include "numerics/formula/text.hpp"

namespace tumble {
namespace {

/// So deep a formula still fits a stack of 8 MiB in a build with sanitizers, whose frames are
/// large.
constexpr int deepest_nesting = 500;

/// A graph has only `less`, whose opposite is true for a NaN, whereas C's `<=` is false.
constexpr NamedFunction less_or_equal{
    "<=", 2, [](double a, double b) { return a <= b ? 1.0 : 0.0; }, "(b < a) == 0"};

constexpr const char* ambiguous_negation =
    "'not' takes only the bracket in MATLAB and SymPy, but also what follows it in Python. Write "
    "(not (a))*b or not ((a)*b).";

/// The text from the first such sign on that leaves no round bracket open. Empty if there is none.
std::string_view from_outer_sign(std::string_view text, char sign) {
  for (int depth = 0; !text.empty(); text.remove_prefix(1)) {
    depth += text[0] == '(' ? 1 : text[0] == ')' ? -1 : 0;
    if (depth == 0 && text[0] == sign) break;
  }
  return text;
}

/// Whether the text starts with a bracket, on which an operator of arithmetic acts.
bool has_arithmetic_after_brackets(std::string_view text) {
  const std::string_view closing = text.starts_with('(') ? from_outer_sign(text, ')') : "";
  return !closing.empty() && without_leading_blanks(closing.substr(1)).find_first_of("+-*/^.") == 0;
}

/// A recursive-descent parser. It has a function for each level of precedence, from the lowest.
class FormulaParser {
 public:
  using Index = SyntaxTree::Index;

  explicit FormulaParser(std::span<const std::string_view> names) : names_(names) {}

  SyntaxTree parse(const FormulaParts& parts) {
    for (const auto& [name, text] : parts.definitions) scope_[name].text = text;
    tree_.root = whole(parts.value);
    const std::size_t used = tree_.nodes.size();
    for (auto& [name, definition] : scope_) defined(name, definition);  // only to check them
    tree_.nodes.resize(used);
    return std::move(tree_);
  }

 private:
  /// A name that the formula defines. Its text is parsed where the name is first used.
  struct Definition {
    std::string_view text;
    std::optional<Index> node = {};
    bool begun = false;
  };
  using Scope = std::map<std::string_view, Definition>;

  [[noreturn]] void refuse(const std::string& message) const { refuse_formula(rest_, message); }

  [[noreturn]] void refuse_what_follows(char closing) {
    next();
    refuse(why_no_operator(rest_, closing, names_));
  }

  /// The next character that is no blank; 0 at the end.
  char next() {
    rest_ = without_leading_blanks(rest_);
    return rest_.empty() ? '\0' : rest_[0];
  }

  bool take(std::string_view symbol) {
    next();
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(symbol.size());
    return true;
  }

  bool take_word(std::string_view word) {
    next();
    if (lowercase(leading_name(rest_)) != word) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  /// Takes an opening bracket, and returns its closing one. Returns 0 if none comes next.
  char take_bracket() { return take("(") ? ')' : take("[") ? ']' : '\0'; }

  void close(char closing) {
    if (!take({&closing, 1})) refuse_what_follows(closing);
  }

  Index add(SyntaxTree::Node node) {
    tree_.nodes.push_back(std::move(node));
    return static_cast<Index>(tree_.nodes.size() - 1);
  }

  Index constant(double value) { return add({.value = value}); }
  Index make(Operation operation, Index a, Index b, Index c = 0) {
    return add({operation, {a, b, c}});
  }
  Index condition(Operation operation, Index a, Index b, Index c = 0) {
    return add({.operation = operation, .operands = {a, b, c}, .is_condition = true});
  }
  Index negative(Index a) { return make(Operation::multiply, constant(-1), a); }
  Index opposite(Index truth) { return condition(Operation::equal, truth, 0); }

  Index nested(Index (FormulaParser::*part)()) {
    if (++depth_ > deepest_nesting)
      refuse("it is nested too deeply. A chain of ? : needs no brackets.");
    const Index node = (this->*part)();
    --depth_;
    return node;
  }

  /// Parses another text to its end, and comes back to the present one.
  Index whole(std::string_view text) {
    std::swap(rest_, text);
    const Index node = nested(&FormulaParser::choice);
    if (next(); !rest_.empty()) refuse_what_follows('\0');
    rest_ = text;
    return node;
  }

  /// Both `c ? a : b` and `a if c else b`. A chain of them is a loop, so it may be of any length.
  Index choice() {
    std::vector<std::array<Index, 2>> cases;  // a condition and its value
    Index last = disjunction();
    for (;; last = disjunction()) {
      if (take("?")) {
        cases.push_back({last, nested(&FormulaParser::choice)});
        if (!take(":")) refuse("a '?' needs its ':'.");
      } else if (take_word("if")) {
        cases.push_back({disjunction(), last});
        if (!take_word("else")) refuse("an 'if' needs its 'else'.");
      } else {
        break;
      }
    }
    for (; !cases.empty(); cases.pop_back())
      last = make(Operation::select, cases.back()[0], cases.back()[1], last);
    return last;
  }

  /// The right operand of a logical operator, as 1 or 0, if that operator comes next. A single & or
  /// | acts on bits in some languages, so it is taken only between conditions.
  std::optional<Index> logical_operand(char symbol, std::string_view word, Index left,
                                       Index (FormulaParser::*part)()) {
    const bool is_logical = take(std::string(2, symbol)) || take_word(word);
    const std::string_view place = rest_;
    if (!is_logical && !take({&symbol, 1})) return std::nullopt;
    const Index right = (this->*part)();
    if (!is_logical && !(tree_.nodes[left].is_condition && tree_.nodes[right].is_condition))
      refuse_formula(place, fmt::format("'{}' must stand between two comparisons.", symbol));
    return opposite(opposite(right));
  }

  Index disjunction() {
    Index node = conjunction();
    while (const auto other = logical_operand('|', "or", node, &FormulaParser::conjunction))
      node = condition(Operation::select, node, constant(1), *other);
    return node;
  }

  Index conjunction() {
    Index node = negation();
    while (const auto other = logical_operand('&', "and", node, &FormulaParser::negation))
      node = condition(Operation::select, node, *other, 0);
    return node;
  }

  /// Where no operand follows it, `not` is a name.
  Index negation() {
    const std::string_view start = rest_;
    if (take_word("not") && (next() == '(' || is_name_character(next()))) {
      if (has_arithmetic_after_brackets(rest_)) refuse_formula(start, ambiguous_negation);
      return opposite(nested(&FormulaParser::negation));
    }
    rest_ = start;
    return comparison();
  }

  std::string_view take_comparison() {
    for (const std::string_view symbol : {"<=", ">=", "==", "!=", "~=", "<", ">"}) {
      if (take(symbol)) return symbol;
    }
    return {};
  }

  Index comparison() {
    const Index left = sum();
    const std::string_view symbol = take_comparison();
    if (symbol.empty()) return left;
    const Index right = sum();
    if (const std::string_view place = rest_; !take_comparison().empty()) {
      refuse_formula(place, fmt::format("comparisons cannot be chained. For 0 < {0} < 1, write "
                                        "0 < {0} && {0} < 1.",
                                        example_name(names_)));
    }
    if (symbol == "==") return condition(Operation::equal, left, right);
    if (symbol == "!=" || symbol == "~=") return opposite(condition(Operation::equal, left, right));
    const auto [lower, upper] = symbol[0] == '<' ? std::pair(left, right) : std::pair(right, left);
    if (symbol.size() == 1) return condition(Operation::less, lower, upper);
    return add({.operands = {lower, upper}, .function = &less_or_equal, .is_condition = true});
  }

  Index sum() {
    for (Index node = product();;) {
      if (take("+")) {
        node = make(Operation::add, node, product());
      } else if (take("-")) {
        node = make(Operation::add, node, negative(product()));
      } else {
        return node;
      }
    }
  }

  Index product() {
    for (Index node = signed_power();;) {
      if (take("*") || take(".*")) {
        node = make(Operation::multiply, node, signed_power());
      } else if (!rest_.starts_with("//") && (take("/") || take("./"))) {
        node = make(Operation::divide, node, signed_power());
      } else {
        return node;
      }
    }
  }

  Index signed_power() {
    if (take("-")) return negative(nested(&FormulaParser::signed_power));
    if (take("+")) return nested(&FormulaParser::signed_power);
    const Index base = operand();
    const bool is_matlabs = take(".^");
    if (!is_matlabs && !take("^") && !take("**")) return base;
    const std::string_view start = rest_;
    const Index exponent = nested(&FormulaParser::signed_power);
    if (is_matlabs && from_outer_sign(start, '^').size() > rest_.size())
      refuse_formula(
          start, "MATLAB groups powers from the left, and others from the right. Add brackets.");
    return make(Operation::power, base, exponent);
  }

  Index operand() {
    if (const char closing = take_bracket()) {
      const Index node = nested(&FormulaParser::choice);
      close(closing);
      return node;
    }
    if (const std::string_view place = rest_; take("!") || take("~")) {
      const Index node = nested(&FormulaParser::operand);
      if (!tree_.nodes[node].is_condition)
        refuse_formula(place, "this must stand before a comparison in brackets.");
      return opposite(node);
    }
    if (starts_with_number(rest_)) return number();
    if (leading_name(rest_).empty()) refuse(why_no_operand(rest_));
    return name_or_call();
  }

  Index number() {
    double value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    const std::string_view digits(rest_.data(), end);
    const bool may_underflow = digits.find('-') != std::string_view::npos;  // which leaves it 0
    if (error != std::errc() && !may_underflow) refuse("this is not a finite number.");
    const std::string_view after = rest_.substr(digits.size());
    if (const char* fault = why_number_goes_on(after)) refuse(fault);
    rest_ = after;
    return constant(value);
  }

  Index name_or_call() {
    const std::string_view place = rest_;
    const QualifiedName name = leading_qualified_name(rest_);
    rest_.remove_prefix(name.whole.size());
    if (const char closing = take_bracket()) return call(name, closing, place);
    if (find_function(name.bare) != nullptr)
      refuse_formula(place, fmt::format("{0} is a function, as in {0}({1}).", name.whole,
                                        example_name(names_)));
    if (const auto found = scope_.find(name.whole); found != scope_.end())
      return defined(found->first, found->second);
    const bool has_library = name.bare != name.whole;
    const std::string spelling = has_library ? lowercase(name.bare) : std::string(name.whole);
    if (spelling == "pi" || spelling == "_pi") return constant(std::numbers::pi);
    if (spelling == (has_library ? "e" : "_e")) return constant(std::numbers::e);
    const bool is_allowed = names_.empty() ? leading_name(name.whole) == name.whole
                                           : std::ranges::count(names_, name.whole) > 0;
    if (!is_allowed) refuse_formula(place, why_no_name(name, names_));
    return add({.operation = Operation::parameter, .name = spelling});
  }

  Index defined(std::string_view name, Definition& definition) {
    if (definition.node) return *definition.node;
    if (definition.begun)
      refuse_formula(definition.text, fmt::format("{} is defined in terms of itself.", name));
    definition.begun = true;
    return definition.node.emplace(whole(definition.text));
  }

  Index call(const QualifiedName& name, char closing, std::string_view place) {
    std::string spelling = lowercase(name.bare);
    // A bare rint rounds a half upwards, but that of a library, such as np.rint, rounds it to even.
    if (spelling == "rint" && name.bare != name.whole) spelling = "roundeven";
    const bool is_mean = spelling == "avg";
    const NamedFunction* function = find_function(is_mean ? "sum" : spelling);
    const std::vector<DerivedFunction> derived = find_derived_functions(spelling);
    if (function == nullptr && derived.empty())
      refuse_formula(place, why_no_function(name, rest_, closing, names_));

    std::vector<Index> arguments{nested(&FormulaParser::choice)};
    while (take(",")) arguments.push_back(nested(&FormulaParser::choice));
    close(closing);
    for (const DerivedFunction& one : derived) {
      if (one.arguments == arguments.size()) return expand(one, arguments);
    }
    const std::size_t wanted = function != nullptr ? function->arguments : derived.back().arguments;
    if (wanted > 0 && wanted != arguments.size())
      refuse_formula(place, why_not_so_many_arguments(name.whole, wanted, arguments.size()));

    Index node = arguments[0];
    if (wanted == 1) return add({.operands = {node}, .function = function});
    for (std::size_t i = 1; i < arguments.size(); ++i)
      node = add({.operands = {node, arguments[i]}, .function = function});
    if (!is_mean) return node;
    return make(Operation::divide, node, constant(static_cast<double>(arguments.size())));
  }

  Index expand(const DerivedFunction& function, const std::vector<Index>& arguments) {
    Scope scope;
    for (std::size_t i = 0; i < arguments.size(); ++i)
      scope[DerivedFunction::argument_names[i]].node = arguments[i];
    scope_.swap(scope);
    const Index node = whole(function.formula);
    scope_.swap(scope);
    return node;
  }

  std::span<const std::string_view> names_;
  std::string_view rest_;
  Scope scope_;
  SyntaxTree tree_;
  int depth_ = 0;
};

Expressions::Term apply_function(const NamedFunction& function, Expressions& graph,
                                 Expressions::Term a, Expressions::Term b) {
  if (const auto* operation = std::get_if<Operation>(&function.in_graph))
    return graph.make(*operation, a, b);
  return parse_expression(std::get<std::string_view>(function.in_graph), graph,
                          [&](const std::string& name) { return name == "a" ? a : b; });
}

}  // namespace

SyntaxTree parse_formula(std::string_view text, std::span<const std::string_view> names) {
  const std::string plain = formula_in_ascii(text);
  return FormulaParser(names).parse(split_formula(plain));
}

Expressions::Term parse_expression(
    std::string_view text, Expressions& graph,
    const std::function<Expressions::Term(const std::string&)>& named) {
  const SyntaxTree tree = parse_formula(text);
  std::vector<Expressions::Term> terms;
  terms.reserve(tree.nodes.size());
  const auto term_of = [&](const SyntaxTree::Node& node) {
    const auto [a, b, c] = node.operands;
    if (node.function != nullptr) return apply_function(*node.function, graph, terms[a], terms[b]);
    if (node.operation == Operation::constant) return graph.constant(node.value);
    if (node.operation == Operation::parameter) return named(node.name);
    return graph.make(node.operation, terms[a], terms[b], terms[c]);
  };
  for (const SyntaxTree::Node& node : tree.nodes) terms.push_back(term_of(node));
  return terms[tree.root];
}

}  // namespace tumble
