#include "numerics/expression_parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <numbers>
#include <vector>

#include "numerics/error.hpp"
#include "numerics/expression_functions.hpp"

namespace tumble {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

/// By recursive descent, with a function for each level of precedence, from the lowest.
class ExpressionParser {
 public:
  using Term = Expressions::Term;

  ExpressionParser(std::string_view text, Expressions& graph,
                   const std::function<Term(const std::string&)>& named)
      : rest_(text), graph_(graph), named_(named) {}

  Term whole() {
    const Term term = choice();
    if (next() != 0) refuse_what_follows();
    return term;
  }

 private:
  [[noreturn]] void refuse(const std::string& message) const {
    std::size_t shown = std::min<std::size_t>(rest_.size(), 20);
    while (shown < rest_.size() && (rest_[shown] & 0xC0) == 0x80) ++shown;  // a whole character
    const std::string place =
        rest_.empty() ? "its end" : fmt::format("'{}'", rest_.substr(0, shown));
    throw InputError(fmt::format("cannot read the formula at {}: {}", place, message));
  }

  [[noreturn]] void refuse_what_follows() {
    const char c = next();
    if (c == 0) refuse("a ')' is missing.");
    if (c == ')') refuse("this bracket closes none.");
    if (c == ',') refuse("this comma is stray. Write decimals with a point.");
    if (c == '=') refuse("'=' is not an operator here. Give only the right-hand side.");
    if (is_letter(c) || is_digit(c) || c == '(')
      refuse("an operator is missing. Write 2*x for a product.");
    refuse("this is no operator. They are + - * / ^, comparisons, &&, || and ? :.");
  }

  /// The next character that is no blank; 0 at the end.
  char next() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
    return rest_.empty() ? '\0' : rest_[0];
  }

  bool take(std::string_view symbol) {
    next();
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(symbol.size());
    return true;
  }

  Term choice() {
    const Term condition = either();
    if (!take("?")) return condition;
    const Term first = nested(&ExpressionParser::choice);
    if (!take(":")) refuse("a '?' needs its ':'.");
    return graph_.make(Operation::select, condition, first, nested(&ExpressionParser::choice));
  }

  Term nested(Term (ExpressionParser::*part)()) {
    if (++depth_ > 200) refuse("it is nested too deeply.");
    const Term term = (this->*part)();
    --depth_;
    return term;
  }

  Term opposite(Term truth) { return graph_.make(Operation::equal, truth, 0); }

  Term either() {
    Term term = both();
    while (take("||")) {
      const Term other = opposite(opposite(both()));
      term = graph_.make(Operation::select, term, graph_.constant(1), other);
    }
    return term;
  }

  Term both() {
    Term term = comparison();
    while (take("&&"))
      term = graph_.make(Operation::select, term, opposite(opposite(comparison())), 0);
    return term;
  }

  Term comparison() {
    const Term left = sum();
    for (const std::string_view symbol : {"<=", ">=", "==", "!=", "<", ">"}) {
      if (!take(symbol)) continue;
      const Term right = sum();
      if (next() == '<' || next() == '>')
        refuse("comparisons cannot be chained. For 0 < x < 1, write 0 < x && x < 1.");
      if (symbol == "==") return graph_.make(Operation::equal, left, right);
      if (symbol == "!=") return opposite(graph_.make(Operation::equal, left, right));
      const Term strict = symbol == "<" || symbol == ">="
                              ? graph_.make(Operation::less, left, right)
                              : graph_.make(Operation::less, right, left);
      return symbol.size() == 1 ? strict : opposite(strict);
    }
    return left;
  }

  Term sum() {
    for (Term term = product();;) {
      if (take("+")) {
        term = graph_.add(term, product());
      } else if (take("-")) {
        term = graph_.subtract(term, product());
      } else {
        return term;
      }
    }
  }

  Term product() {
    for (Term term = signed_power();;) {
      if (next() == '*' && rest_.starts_with("**")) refuse("write x^2 for a power.");
      if (take("*")) {
        term = graph_.multiply(term, signed_power());
      } else if (take("/")) {
        term = graph_.divide(term, signed_power());
      } else {
        return term;
      }
    }
  }

  Term signed_power() {
    if (take("-")) return graph_.scale(-1, nested(&ExpressionParser::signed_power));
    if (take("+")) return nested(&ExpressionParser::signed_power);
    const Term base = operand();
    return take("^") ? graph_.power(base, nested(&ExpressionParser::signed_power)) : base;
  }

  Term operand() {
    if (take("(")) {
      const Term term = nested(&ExpressionParser::choice);
      if (!take(")")) refuse_what_follows();
      return term;
    }
    if (is_digit(next()) || next() == '.') return number();
    if (!is_letter(next())) refuse("a number, a name in Latin letters or a '(' must come here.");
    const auto* end = std::find_if(rest_.begin(), rest_.end(),
                                   [](char c) { return !is_letter(c) && !is_digit(c); });
    const std::string name(rest_.begin(), end);
    const auto function = std::ranges::find(named_functions(), name, &NamedFunction::name);
    const std::string_view from_name = rest_;
    rest_.remove_prefix(name.size());
    const bool is_known = function != named_functions().end();
    if (is_known != take("(")) {
      rest_ = from_name;
      refuse(is_known ? fmt::format("{0} is a function, as in {0}(x).", name)
                      : why_no_function(name));
    }
    if (is_known) return call(*function);
    if (name == "pi" || name == "_pi") return graph_.constant(std::numbers::pi);
    return name == "_e" ? graph_.constant(std::numbers::e) : named_(name);
  }

  static std::string why_no_function(const std::string& name) {
    std::vector<std::string_view> names;
    for (const NamedFunction& function : named_functions()) names.push_back(function.name);
    return fmt::format(
        "{0} is no function. Write x^2 for a power, and {0}*(...) for a product. The functions, in "
        "lower case, are {1}.",
        name, fmt::join(names, ", "));
  }

  Term number() {
    double value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc()) refuse("this is not a finite number.");
    rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
    return graph_.constant(value);
  }

  Term call(const NamedFunction& function) {
    std::vector<Term> arguments{nested(&ExpressionParser::choice)};
    while (take(",")) arguments.push_back(nested(&ExpressionParser::choice));
    if (function.arguments > 0 && arguments.size() != function.arguments) {
      refuse(fmt::format("{} takes {}. Write decimals with a point.", function.name,
                         function.arguments == 1 ? "one argument" : "two arguments"));
    }
    if (!take(")")) refuse_what_follows();
    Term term = function.arguments == 1 ? function.make(graph_, arguments[0], 0) : arguments[0];
    for (std::size_t i = 1; i < arguments.size(); ++i)
      term = function.make(graph_, term, arguments[i]);
    return term;
  }

  std::string_view rest_;
  Expressions& graph_;
  const std::function<Term(const std::string&)>& named_;
  int depth_ = 0;
};

}  // namespace

Expressions::Term parse_expression(
    std::string_view text, Expressions& graph,
    const std::function<Expressions::Term(const std::string&)>& named) {
  return ExpressionParser(text, graph, named).whole();
}

}  // namespace tumble
