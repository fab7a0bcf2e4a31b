// Fits polynomial pieces to the formulas. Only their values are known, so their pulses, jumps and
// poles must be found by sampling. Each fit is checked at other, denser times than it has seen. If
// it fails there, it is repeated with more samples.
#include "design/formula.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/chebyshev.hpp"
#include "numerics/error.hpp"
#include "numerics/formula/scalar_formula.hpp"
#include "numerics/interruption.hpp"
#include "protocol/fit.hpp"

namespace tumble {
namespace {

/// A value counts as zero below this fraction of the largest so far. After many cycles of a wave,
/// the rounding of its phase can move a zero by as much.
constexpr double rounded_zero = 1e-9;

// These two limits bound the memory and the time that a formula can take.
constexpr std::size_t most_formula_pieces = 1'000'000;
constexpr double narrowest_pulse = 5e-8;  ///< as a fraction of the duration

/// The fit's relative tolerance, which is far below the errors of the solvers. A jump is taken to
/// be located to the same fraction of the duration.
constexpr double formula_tolerance = 1e-11;

/// A relative change of a control that is far more than any error of the fit.
constexpr double significant_change = 1e-6;

/// The number of first samples. It has many factors of 2, 3 and 5, which puts samples on the round
/// times at which users place pulses and poles.
constexpr std::uint64_t first_samples = 240'000;

/// A check has this many times the samples of the fit. To bound its cost it adds no more than
/// `most_added_samples`, but it always has as many samples as the pieces have coefficients.
constexpr double check_refinement = 4;
constexpr double most_added_samples = 4e6;

/// The widest gap between the times of a scattered scan, in intervals. It is the golden ratio,
/// rounded up.
constexpr double widest_scan_gap = 1.7;

/// A sample is on a pole if it is `pole_height` times its neighbours, and yet falls by half within
/// the fraction `pole_width` of its time. A pulse has a wider top.
constexpr double pole_height = 1e6;
constexpr double pole_width = 1e-12;

[[noreturn]] void refuse_value(const Control& control, const char* fault, double t) {
  throw ProtocolError(
      std::string(control.name),
      fmt::format("the formula {} at t = {:.6g}. Mend it there, or shorten the duration.", fault,
                  t));
}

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
    refuse_value(control_, std::isfinite(value_) ? sign_fault : "is not finite", bad);
  }

  Control control_;
  ScalarFormula formula_;
  double value_ = 0;
  double largest_ = 0;
};

/// The largest size of each control at the times of a scan, and at its end.
Controls scanned_sizes(const ControlList& list, const ControlFunction& controls, const Scan& scan) {
  Controls largest;
  std::array<Controls, 3> recent{};
  for (std::uint64_t i = 0; i <= scan.count; ++i) {
    recent = {recent[1], recent[2], controls(scan.time(i))};
    for (const Control& control : list) {
      const auto size = [&](const Controls& c) { return std::abs(c[control]); };
      largest[control] = std::max(largest[control], size(recent[2]));
      // A pole that the scan misses by rounding would set the scale, and hide all else from the
      // fit.
      const double nearby = std::max(size(recent[0]), size(recent[2]));
      if (i < 2 || nearby == 0 || size(recent[1]) < pole_height * nearby) continue;
      const double t = scan.time(i - 1);
      const double beside =
          std::max(size(controls(t * (1 - pole_width))), size(controls(t * (1 + pole_width))));
      if (beside > size(recent[1]) / 2) continue;
      refuse_value(control, "is not finite", t);
    }
  }
  return largest;
}

/// Whether the protocol follows the function at all times of the scan that are not on a jump.
bool follows(const Protocol& protocol, const ControlFunction& controls, const Scan& scan) {
  const Controls allowed = significant_change * protocol.scale();
  const double margin = formula_tolerance * scan.end;
  std::size_t piece = 0;
  for (std::uint64_t i = 0; i < scan.count; ++i) {
    if (i % 4096 == 0) interruption_point();
    const double t = scan.time(i);
    while (protocol.end(piece) <= t) ++piece;
    const bool on_jump = t < protocol.begin(piece) + margin || t > protocol.end(piece) - margin;
    if (on_jump) continue;
    const Controls error = protocol.at(piece, t) - controls(t);
    for (const Control& control : protocol.controls()) {
      if (!(std::abs(error[control]) <= allowed[control])) return false;
    }
  }
  return true;
}

/// The length of the shortest piece between two jumps, over the duration; at most 1.
double narrowest_found(const Protocol& protocol) {
  const Controls allowed = significant_change * protocol.scale();
  const auto jumps = [&](std::size_t piece) { return protocol.jumps(piece, allowed); };
  double narrowest = 1;
  for (std::size_t piece = 1; piece + 1 < protocol.last_piece(); ++piece) {
    const double width = (protocol.end(piece) - protocol.begin(piece)) / protocol.duration();
    if (width > formula_tolerance && width < narrowest && jumps(piece) && jumps(piece + 1))
      narrowest = width;
  }
  return narrowest;
}

[[noreturn]] void refuse_so_many_pieces() {
  throw ProtocolError("",
                      fmt::format("the formulas need more than the limit of {} polynomial pieces, "
                                  "and a wave takes about two for each cycle. Shorten the "
                                  "duration, or lower the frequency.",
                                  most_formula_pieces));
}

/// Throws ProtocolError at a pole, and at the limits on the pieces and on a pulse's width.
Protocol fit_black_box(const Transition& transition, double duration,
                       const ControlFunction& controls) {
  const ControlList& list = transition.model.controls;
  const Scan round_times{duration, first_samples, false};
  FitOptions options{.tolerance = formula_tolerance,
                     .floor = scanned_sizes(list, controls, round_times),
                     .probes = round_times,
                     .most_pieces = most_formula_pieces};
  if (estimate_pieces(list, duration, controls, options) > most_formula_pieces)
    refuse_so_many_pieces();
  while (true) {
    Protocol protocol(transition);
    if (!try_to_append_fit(protocol, duration, controls, options)) refuse_so_many_pieces();
    const auto count = static_cast<double>(options.probes.count);
    const double finer = std::max(std::min(check_refinement * count, count + most_added_samples),
                                  static_cast<double>(chebyshev_terms * protocol.pieces()));
    if (follows(protocol, controls, {duration, static_cast<std::uint64_t>(finer), true})) {
      return protocol;
    }
    // The check may have missed pulses too, so sample densely enough for the narrowest one known.
    const double narrowest = narrowest_found(protocol);
    if (narrowest < narrowest_pulse || count * narrowest_pulse > widest_scan_gap) {
      throw ProtocolError("",
                          fmt::format("the formulas have pulses narrower than the limit of {:g} "
                                      "of the duration. Give them as a table.",
                                      narrowest_pulse));
    }
    const double needed = std::max({finer, check_refinement * count, widest_scan_gap / narrowest});
    options.probes = {duration, static_cast<std::uint64_t>(needed), true};
  }
}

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
  std::vector<Formula> formulas;
  for (const Control& control : context.transition.model.controls) {
    if (settings.formulas[control].empty()) continue;
    formulas.emplace_back(control, settings.formulas[control], settings.duration);
  }
  const auto controls = [&](double t) {
    Controls c = context.transition.target;
    for (Formula& formula : formulas) formula.apply(t, c);
    return c;
  };
  return fit_black_box(context.transition, settings.duration, controls);
}

}  // namespace tumble
