#include "design/formula.hpp"

#include <fmt/format.h>

#include <cmath>

#include "design/black_box_fit.hpp"
#include "numerics/error.hpp"
#include "numerics/formula/scalar_formula.hpp"

namespace tumble {
namespace {

/// A value counts as zero below this fraction of the largest so far. After many cycles of a wave,
/// the rounding of its phase can move a zero by as much.
constexpr double rounded_zero = 1e-9;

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
    largest_ = std::max(largest_, std::abs(value_));
    if (control_.in_protocol == Sign::positive) return value_ > rounded_zero * largest_;
    return control_.in_protocol == Sign::any || value_ >= -rounded_zero * largest_;
  }

  /// Finds by bisection, to the precision of a double, a time at which the values turn invalid.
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
    throw ProtocolError(
        std::string(control_.name),
        fmt::format("the formula {} at t = {:.6g}. Mend it there, or shorten the duration.",
                    std::isfinite(value_) ? sign_fault : "is not finite", bad));
  }

  Control control_;
  ScalarFormula formula_;
  double value_ = 0;
  double largest_ = 0;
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

  return fit_black_box(context.transition, duration, controls);
}

}  // namespace tumble
