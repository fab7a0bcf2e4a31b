#include "design/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <cmath>
#include <memory>
#include <numbers>

#include "design/blind_fit.hpp"

namespace tumble {
namespace {

/// What muparser would accept, but not as it was meant; null if there is nothing.
const char* misleading_syntax(std::string_view text) {
  const auto is_one_of = [](char c, std::string_view set) {
    return set.find(c) != std::string_view::npos;
  };
  std::vector<bool> compared{false};  // in the present operand, at each depth of brackets
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool long_comparison = is_one_of(text[i], "<>=!") && text.substr(i + 1, 1) == "=";
    if (long_comparison || is_one_of(text[i], "<>")) {
      if (compared.back())
        return "comparisons cannot be chained. For 0 < t < 1, write 0 < t && t < 1.";
      compared.back() = true;
      i += long_comparison ? 1 : 0;
    } else if (text[i] == '=') {
      return "'=' is not an operator here. To compare, write '=='.";
    } else if (is_one_of(text[i], "&|?:,")) {
      compared.back() = false;
    } else if (text[i] == '(') {
      compared.push_back(false);
    } else if (text[i] == ')' && compared.size() > 1) {
      compared.pop_back();
    }
  }
  return nullptr;
}

/// The remainder with the sign of the divisor, so that a wave goes on through zero.
double modulo(double value, double divisor) {
  const double cycles = std::floor(value / divisor);
  // Both ways are exact, and the first is many times faster.
  const double rest =
      std::abs(cycles) < 1e15 ? std::fma(-cycles, divisor, value) : std::fmod(value, divisor);
  return rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest;
}

class Formula {
 public:
  Formula(const Control& control, const std::string& text, double duration) : control_(control) {
    if (const char* fault = misleading_syntax(text)) refuse(fault);
    try {
      parser_.DefineVar("t", &time_);
      parser_.DefineConst("tau", duration);
      parser_.DefineConst("pi", std::numbers::pi);
      parser_.DefineConst("_pi", std::numbers::pi);  // muparser's own has 13 digits
      parser_.DefineFun(
          "floor", +[](double x) { return std::floor(x); });
      parser_.DefineFun(
          "ceil", +[](double x) { return std::ceil(x); });
      parser_.DefineFun("mod", modulo);
      parser_.SetExpr(text);
      parser_.Eval();
    } catch (const mu::Parser::exception_type& error) {
      refuse(
          fmt::format("cannot read the formula '{}' ({}). It may use t, tau and pi; write 2*t for "
                      "a product and t^2 for a power.",
                      text, error.GetMsg()));
    }
    if (parser_.GetNumResults() != 1) {
      refuse(fmt::format("the formula '{}' has a stray comma. Write decimals with a point.", text));
    }
  }

  Formula(const Formula&) = delete;  // the parser points at time_
  Formula& operator=(const Formula&) = delete;

  /// Sets this formula's control, which must be finite and of a sign that it may have.
  void apply(double t, Controls& controls) {
    if (!valid(t)) refuse_first_fault(t);
    controls[control_] = value_;
  }

 private:
  bool valid(double t) {
    time_ = t;
    value_ = parser_.Eval();
    if (!std::isfinite(value_)) return false;
    size_ = std::max(size_, std::abs(value_));
    if (control_.in_protocol == Sign::positive) return value_ > 1e-9 * size_;
    // A zero may round below zero, and after many cycles by as much as this.
    return control_.in_protocol == Sign::any || value_ >= -1e-9 * size_;
  }

  [[noreturn]] void refuse_first_fault(double bad) {
    double good = 0;
    if (!valid(good)) bad = 0;
    for (int i = 0; i < 60; ++i) {
      const double middle = (good + bad) / 2;
      (valid(middle) ? good : bad) = middle;
    }
    valid(bad);
    const char* sign_fault =
        control_.in_protocol == Sign::positive ? "is not positive" : "turns negative";
    refuse(fmt::format("the formula {} at t = {:.6g}. Mend it there, or shorten the duration.",
                       std::isfinite(value_) ? sign_fault : "is not finite", bad));
  }

  [[noreturn]] void refuse(const std::string& message) const {
    throw ProtocolError(std::string(control_.name), message);
  }

  Control control_;
  mu::Parser parser_;
  double time_ = 0;
  double value_ = 0;
  double size_ = 0;
};

}  // namespace

Keys keys_of(FormulaSettings& settings, const Model& model) {
  Keys keys{{"duration", holds::Positive{&settings.duration}, example_duration}};
  for (const Control& control : model.controls) {
    keys.push_back(
        {std::string(control.name), holds::Formula{control, &settings.formulas[control]}});
  }
  return keys;
}

Protocol design(const FormulaSettings& settings, const DesignContext& context) {
  const double duration = settings.duration;
  std::vector<std::unique_ptr<Formula>> formulas;
  for (const Control& control : context.transition.model.controls) {
    if (settings.formulas[control].empty()) continue;
    formulas.push_back(std::make_unique<Formula>(control, settings.formulas[control], duration));
  }
  const auto controls = [&](double t) {
    Controls c = context.transition.target;
    for (const auto& formula : formulas) formula->apply(t, c);
    return c;
  };

  return fit_blindly(context.transition, duration, controls);
}

}  // namespace tumble
