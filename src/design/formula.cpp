#include "design/formula.hpp"

#include <fmt/format.h>

#include <cmath>

#include "design/blind_fit.hpp"
#include "numerics/error.hpp"
#include "numerics/formula/scalar_formula.hpp"

namespace tumble {
namespace {

ScalarFormula formula_in_time(const Control& control, const std::string& text, double duration) {
  try {
    return {text, "t", {{"tau", duration}}};
  } catch (const InputError& error) {
    throw ProtocolError(std::string(control.name), error.what());
  }
}

class Formula {
 public:
  Formula(const Control& control, const std::string& text, double duration)
      : control_(control), formula_(formula_in_time(control, text, duration)) {}

  /// Sets this formula's control, which must be finite and of a sign that it may have.
  void apply(double t, Controls& controls) {
    if (!valid(t)) refuse_first_fault(t);
    controls[control_] = value_;
  }

 private:
  bool valid(double t) {
    value_ = formula_(t);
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
  ScalarFormula formula_;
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
  std::vector<Formula> formulas;
  for (const Control& control : context.transition.model.controls) {
    if (settings.formulas[control].empty()) continue;
    formulas.emplace_back(control, settings.formulas[control], duration);
  }
  const auto controls = [&](double t) {
    Controls c = context.transition.target;
    for (Formula& formula : formulas) formula.apply(t, c);
    return c;
  };

  return fit_blindly(context.transition, duration, controls);
}

}  // namespace tumble
