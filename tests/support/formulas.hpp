// Random formulas whose values are known without parsing them. Each is built as a text and as a C++
// function at once, and the text has only the brackets that the precedence of operators demands.
#pragma once

#include <fmt/format.h>

#include <array>
#include <functional>
#include <span>
#include <string>

namespace tumble {

/// From the loosest binding to the tightest.
enum class Level { choice, disjunction, conjunction, comparison, sum, product, sign, power, atom };

struct KnownFormula {
  std::string text;
  std::function<double(std::span<const double> variables)> value;
  Level level = Level::atom;  ///< of its outermost operator
};

inline KnownFormula known_number(const char* text, double value) {
  return {text, [value](std::span<const double>) { return value; }};
}

inline KnownFormula known_variable(const char* name, std::size_t index) {
  return {name, [index](std::span<const double> variables) { return variables[index]; }};
}

/// A way to make one formula of two, which stand for {0} and {1} in its text.
struct FormulaPattern {
  struct Values {
    double a;  ///< of {0}
    double b;  ///< of {1}
    double x;  ///< the first variable
  };

  const char* text;
  double (*value)(Values);
  Level level = Level::atom;
  /// The loosest operators that {0} and {1} may have without brackets.
  std::array<Level, 2> operand_levels{Level::choice, Level::choice};

  [[nodiscard]] KnownFormula of(const KnownFormula& a, const KnownFormula& b) const {
    const auto operand = [](const KnownFormula& formula, Level loosest) {
      return formula.level < loosest ? "(" + formula.text + ")" : formula.text;
    };
    return {
        fmt::format(fmt::runtime(text), operand(a, operand_levels[0]),
                    operand(b, operand_levels[1])),
        [combine = value, first = a.value, second = b.value](std::span<const double> variables) {
          return combine({first(variables), second(variables), variables[0]});
        },
        level};
  }
};

}  // namespace tumble
