#include "protocol/fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/chebyshev.hpp"
#include "model/numerics.hpp"

namespace tumble {
namespace {

using Series = ChebyshevValues<Controls>;

bool within(const Controls& error, const Controls& allowed) {
  return std::all_of(control_fields.begin(), control_fields.end(), [&](const ControlField& field) {
    return std::abs(error.*field.member) <= allowed.*field.member;
  });
}

/// Interpolates the function on [begin, end], and says whether that meets the tolerance.
bool try_fit(const ControlFunction& controls, double begin, double end, const FitOptions& options,
             Series& series) {
  Series values;
  Controls size;
  for (std::size_t j = 0; j < chebyshev_terms; ++j) {
    values[j] = controls(std::lerp(begin, end, (1 + chebyshev_node(j)) / 2));
    for (const ControlField& field : control_fields) {
      size.*field.member = std::max(size.*field.member, std::abs(values[j].*field.member));
    }
  }
  const Controls allowed = options.tolerance * (size + options.floor);
  series = chebyshev_series(values);
  if (!within(series[chebyshev_terms - 1], allowed) ||
      !within(series[chebyshev_terms - 2], allowed))
    return false;
  for (std::size_t n = chebyshev_terms - 1; n > 0 && within(series[n], 0.01 * allowed); --n)
    series[n] = {};

  const auto meets = [&](const TimedControls& known) {
    const double u = 2 * (known.time - begin) / (end - begin) - 1;
    return within(chebyshev_sum<Controls>(series, u) - known.controls, 4 * allowed);
  };
  // The nodes stop short of the ends. Look there too, but not at a jump that is on an end.
  const double margin = 2e-15 * end;
  for (const double t : {begin + margin, end - margin}) {
    if (!meets({t, controls(t)})) return false;
  }
  const auto from = [&](double t) {
    return std::partition_point(options.probes.begin(), options.probes.end(),
                                [t](const TimedControls& probe) { return probe.time < t; });
  };
  return std::all_of(from(begin + margin), from(end - margin), meets);
}

/// The latest end between `good` and `bad` with which a piece fits, by bisection, and its series.
double longest_fit(const ControlFunction& controls, double begin, double good, double bad,
                   const FitOptions& options, Series& series) {
  for (Series trial; bad - good > 1e-15 * bad;) {
    const double middle = (good + bad) / 2;
    if (try_fit(controls, begin, middle, options, trial)) {
      good = middle;
      series = trial;
    } else {
      bad = middle;
    }
  }
  return good;
}

}  // namespace

void append_fit(Protocol& protocol, double end, const ControlFunction& controls,
                const FitOptions& options) {
  constexpr int most_pieces = 20'000;
  constexpr int most_slivers = 500;
  const double sliver = 1e-13 * end;  // shorter than this, times round too coarsely for a fit
  int slivers = 0;
  double begin = protocol.begin(protocol.last_piece());
  for (int pieces = 0; begin < end; ++pieces) {
    if (pieces == most_pieces || slivers == most_slivers) {
      throw DesignError("", fmt::format("near t = {:.6g} the controls are not finite, or change "
                                        "too abruptly to follow. Make them smoother there.",
                                        begin));
    }
    Series series;
    double good = end;
    if (end - begin <= sliver || !try_fit(controls, begin, end, options, series)) {
      good = std::min(begin + sliver, end);
      series = {controls((begin + good) / 2)};
      // The probes are many, so they join the search only if its outcome fails them.
      const double unprobed =
          longest_fit(controls, begin, good, end, {options.tolerance, options.floor, {}}, series);
      if (Series checked; unprobed == good || options.probes.empty() ||
                          try_fit(controls, begin, unprobed, options, checked)) {
        good = unprobed;
      } else {
        series = {controls((begin + good) / 2)};
        good = longest_fit(controls, begin, good, unprobed, options, series);
      }
      if (good - begin < 100 * sliver) ++slivers;
      // A jump at a time that the user typed should fall on exactly that time.
      const double unit = std::pow(10.0, std::floor(std::log10(good)) - 9);
      const double typed = round_decimal(std::round(good / unit) * unit);
      if (std::abs(typed - good) < 1e-14 * good) good = std::min(typed, end);
    }
    protocol.append(good, series);
    begin = good;
  }
}

FitOptions smooth_fit(const Transition& transition) {
  FitOptions options;
  options.floor.stiffness = transition.initial.stiffness;  // the one control that crosses zero
  options.floor.diffusivity = 1e-3 * transition.target.diffusivity;
  return options;
}

}  // namespace tumble
