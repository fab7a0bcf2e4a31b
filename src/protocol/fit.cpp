#include "protocol/fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "numerics/chebyshev.hpp"
#include "numerics/interruption.hpp"
#include "numerics/numbers.hpp"

namespace tumble {
namespace {

/// Relative to the fit's last time, the shortest piece. Within a shorter one, times round too
/// coarsely for a fit.
constexpr double shortest_piece = 1e-13;

/// A tiny piece is less than 100 of the shortest. A cusp causes some too, so only this many in a
/// row show that the fit is making no progress.
constexpr int most_tiny_pieces = 500;

/// Many brief pieces show that the function itself is noisy, as asin(sin(t)) is at its peaks, where
/// it has only half of its digits. The tolerance is then raised to about the root of the rounding.
constexpr double brief_piece = 1e-8;  ///< relative to the fit's last time
constexpr std::size_t brief_pieces_of_noise = 300;
constexpr double tolerance_for_noise = 2e-8;

[[noreturn]] void refuse_as_abrupt(double t) {
  throw ProtocolError("", fmt::format("near t = {:.6g} the controls change too abruptly to follow. "
                                      "Make them smoother there.",
                                      t));
}

struct FittedControl {
  Control control;
  ChebyshevValues<double> series{};
  double allowed = 0;     ///< the error that is allowed
  double negligible = 0;  ///< a last term of this size may be dropped
};

struct FittedPiece {
  double begin = 0;
  double end = 0;
  std::vector<FittedControl> controls;

  [[nodiscard]] double length() const { return end - begin; }
};

/// Finds one piece after another, from `first` to `last`.
class Fitter {
 public:
  Fitter(const ControlList& list, const ControlFunction& controls, const FitOptions& options,
         double first, double last)
      : list_(list), controls_(controls), options_(options), first_(first), last_(last) {}

  [[nodiscard]] double reached() const { return begin_; }
  [[nodiscard]] std::size_t pieces() const { return pieces_; }
  [[nodiscard]] std::size_t brief_pieces() const { return brief_pieces_; }

  FittedPiece next() {
    interruption_point();
    FittedPiece piece = longest_before(last_);
    while (const std::optional<double> missed = missed_probe(piece)) {
      piece = longest_before(*missed);
    }
    const bool is_tiny = piece.length() < 100 * shortest();
    if (is_tiny) refuse_a_pole(piece.end);
    tiny_pieces_in_a_row_ = is_tiny ? tiny_pieces_in_a_row_ + 1 : 0;
    if (tiny_pieces_in_a_row_ == most_tiny_pieces) refuse_as_abrupt(piece.end);
    // A jump at a time that the user typed, with up to ten digits, should fall on exactly that
    // time.
    const double unit = std::pow(10.0, std::floor(std::log10(piece.end)) - 9);
    const double typed = round_decimal(std::round(piece.end / unit) * unit);
    if (piece.end < last_ && std::abs(typed - piece.end) < 1e-14 * piece.end) {
      piece.end = std::min(typed, last_);
    }
    if (piece.length() < brief_piece * last_) ++brief_pieces_;
    lengths_[pieces_++ % 2] = piece.length();
    begin_ = piece.end;
    return piece;
  }

 private:
  [[nodiscard]] double shortest() const { return shortest_piece * last_; }

  [[nodiscard]] double tolerance() const {
    const bool is_noisy = brief_pieces_ >= brief_pieces_of_noise;
    return is_noisy ? std::max(options_.tolerance, tolerance_for_noise) : options_.tolerance;
  }

  /// A piece is not tested within a few roundings of its ends, since a jump may lie on them.
  static double margin(double end) { return 2e-15 * end; }

  /// Whether the piece is within `slack` times the allowed error of the function, at t.
  [[nodiscard]] bool matches(const FittedPiece& piece, double t, double slack = 4) const {
    const double u = 2 * (t - piece.begin) / piece.length() - 1;
    const Controls wanted = controls_(t);
    return std::ranges::all_of(piece.controls, [&](const FittedControl& fit) {
      const double value = chebyshev_sum(without_trailing_zeros(fit.series), u);
      return std::abs(value - wanted[fit.control]) <= slack * fit.allowed;
    });
  }

  /// Interpolates one control up to `end`, given all of them at the nodes.
  [[nodiscard]] FittedControl interpolate(const Control& control, double end,
                                          const ChebyshevValues<Controls>& at_nodes) const {
    ChebyshevValues<double> values{};
    for (std::size_t j = 0; j < chebyshev_terms; ++j) values[j] = at_nodes[j][control];
    const auto [low, high] = std::ranges::minmax(values);
    const double size = std::max(-low, high) + options_.floor[control];
    // The rounding of the time causes an error in proportion to the slope. Where the slopes of two
    // waves cancel, their phases still round, and a phase grows by a few radians with each piece.
    const double noise =
        1e-15 * ((high - low) * end / (end - begin_) + size * static_cast<double>(pieces_));
    const bool constant = std::ranges::count(values, low) == std::ssize(values);
    return {control, constant ? ChebyshevValues<double>{low} : chebyshev_series(values),
            tolerance() * size + noise, 0.01 * tolerance() * size + 0.2 * noise};
  }

  /// Interpolates the function up to `end`, if that matches the tolerance.
  [[nodiscard]] std::optional<FittedPiece> interpolate(double end) const {
    ChebyshevValues<Controls> at_nodes;
    for (std::size_t j = 0; j < chebyshev_terms; ++j) {
      at_nodes[j] = controls_(std::lerp(begin_, end, (1 + chebyshev_node(j)) / 2));
    }
    FittedPiece piece{begin_, end, {}};
    piece.controls.reserve(list_.size());
    for (const Control& control : list_) {
      piece.controls.push_back(interpolate(control, end, at_nodes));
    }
    const auto term_within = [&](std::size_t n, double FittedControl::*bound) {
      return std::ranges::all_of(piece.controls, [&](const FittedControl& fit) {
        return std::abs(fit.series[n]) <= fit.*bound;
      });
    };
    constexpr std::size_t last = chebyshev_terms - 1;
    for (const std::size_t n : {last, last - 1}) {
      if (!term_within(n, &FittedControl::allowed)) return std::nullopt;
    }
    for (std::size_t n = last; n > 0 && term_within(n, &FittedControl::negligible); --n) {
      for (FittedControl& fit : piece.controls) fit.series[n] = 0;
    }
    // The nodes stop short of the ends, so look there too.
    if (!matches(piece, begin_ + margin(end)) || !matches(piece, end - margin(end)))
      return std::nullopt;
    return piece;
  }

  [[nodiscard]] FittedPiece constant_up_to(double end) const {
    const Controls middle = controls_((begin_ + end) / 2);
    FittedPiece piece{begin_, end, {}};
    for (const Control& control : list_) piece.controls.push_back({control, {middle[control]}});
    return piece;
  }

  /// The longest piece that fits and ends by `limit`. The search starts from the length of the last
  /// piece but one, which in a wave is the best guess, and takes ever larger strides from there.
  [[nodiscard]] FittedPiece longest_before(double limit) const {
    constexpr double closeness = 1.0 / 128;  // a closer search would save under 1% of the pieces
    std::optional<FittedPiece> good;
    double bad = HUGE_VAL;
    double length = lengths_[pieces_ % 2] * (1 + closeness / 4);
    for (double stride = closeness / 2;; stride = std::min(4 * stride, 7.0)) {
      const double end = std::min(begin_ + length, limit);
      if (end - begin_ <= shortest() && !good)
        return constant_up_to(std::min(begin_ + shortest(), last_));
      if (std::optional<FittedPiece> trial = interpolate(end)) {
        good = std::move(trial);
        if (end == limit) return *good;
      } else {
        bad = end;
      }
      if (good && bad - good->end < closeness * good->length()) return extended(*good, bad);
      if (good && bad < HUGE_VAL) {
        length = (good->end + bad) / 2 - begin_;
      } else {
        length = good ? (end - begin_) * (1 + stride) : (end - begin_) / (1 + stride);
      }
    }
  }

  /// Extends the piece up to a jump or a kink, if one lies before `bad`. That is so near that the
  /// series can be extrapolated, and bisection finds where the function leaves it.
  [[nodiscard]] FittedPiece extended(const FittedPiece& piece, double bad) const {
    if (matches(piece, bad, 2)) return piece;
    double good = piece.end;
    while (bad - good > 5e-16 * bad) {
      const double middle = (good + bad) / 2;
      (matches(piece, middle, 2) ? good : bad) = middle;
    }
    return interpolate(good).value_or(piece);
  }

  /// The first of the probe times at which the piece is off the function.
  [[nodiscard]] std::optional<double> missed_probe(const FittedPiece& piece) const {
    if (piece.length() < 2 * shortest()) return std::nullopt;
    const Scan& probes = options_.probes;
    for (std::uint64_t i = probes.interval_at(piece.begin); i < probes.count; ++i) {
      if (i % 4096 == 0) interruption_point();
      const double t = probes.time(i);
      if (t >= piece.end - margin(piece.end)) break;
      if (t > piece.begin + margin(piece.end) && !matches(piece, t)) return t;
    }
    return std::nullopt;
  }

  /// Pieces shrink to nothing at a cusp and at a pole alike. Towards a cusp the function changes
  /// less with each tenth of the distance, and towards a pole, even a logarithm's, it does not.
  void refuse_a_pole(double t) const {
    for (const double nearest : {-1e3 * shortest(), 1e3 * shortest()}) {
      if (t + 1000 * nearest < first_ || t + 1000 * nearest > last_) continue;
      const std::array near{controls_(t + nearest), controls_(t + 10 * nearest),
                            controls_(t + 100 * nearest), controls_(t + 1000 * nearest)};
      for (const Control& control : list_) {
        const auto change = [&](std::size_t i) {
          return std::abs(near[i][control] - near[i + 1][control]);
        };
        const bool beyond_all = std::abs(near[0][control]) > 1.05 * options_.floor[control];
        const bool diverges = change(0) > 0.9 * change(1) && change(1) > 0.9 * change(2) &&
                              change(2) > 1e-6 * std::abs(near[3][control]);
        if (!beyond_all || !diverges) continue;
        throw ProtocolError("", fmt::format("near t = {:.6g} the {} is not finite. Mend it there.",
                                            t, control.name));
      }
    }
  }

  const ControlList& list_;
  const ControlFunction& controls_;
  const FitOptions& options_;
  double first_;
  double last_;
  double begin_ = first_;  ///< of the next piece
  std::size_t pieces_ = 0;
  std::size_t brief_pieces_ = 0;
  std::array<double, 2> lengths_{HUGE_VAL, HUGE_VAL};  ///< of the last two pieces
  int tiny_pieces_in_a_row_ = 0;
};

}  // namespace

bool try_to_append_fit(Protocol& protocol, double end, const ControlFunction& controls,
                       const FitOptions& options) {
  Fitter fitter(protocol.controls(), controls, options, protocol.begin(protocol.last_piece()), end);
  while (fitter.reached() < end) {
    if (fitter.pieces() == options.most_pieces) return false;
    const FittedPiece piece = fitter.next();
    PerControl<std::span<const double>> series;
    for (const FittedControl& fit : piece.controls) series[fit.control] = fit.series;
    protocol.append(piece.end, series);
  }
  return true;
}

void append_fit(Protocol& protocol, double end, const ControlFunction& controls,
                const FitOptions& options) {
  if (try_to_append_fit(protocol, end, controls, options)) return;
  refuse_as_abrupt(protocol.begin(protocol.last_piece()));
}

double estimate_pieces(const ControlList& list, double end, const ControlFunction& controls,
                       const FitOptions& options) {
  // It counts the pieces at the start of each of 100 windows, which is enough for a rough average.
  const Scan windows{end, 100, true};
  const double width = end / static_cast<double>(windows.count);
  FitOptions unprobed = options;
  unprobed.probes = {};
  std::vector<double> counts;
  for (std::uint64_t i = 0; i < windows.count; ++i) {
    const double first = windows.time(i);
    const double last = std::min(first + width, end);
    Fitter fitter(list, controls, unprobed, first, last);
    // Brief pieces, at a cusp or in noise, say nothing of the rest, unless there is no rest.
    // Forty pieces give their mean length well enough, and ten times as many bound the cost.
    const auto others = [&] { return fitter.pieces() - fitter.brief_pieces(); };
    while (fitter.reached() < last && others() < 40 && fitter.pieces() < 400) fitter.next();
    const std::size_t counted = others() > 0 ? others() : fitter.pieces();
    counts.push_back(static_cast<double>(counted - 1) * width / (fitter.reached() - first));
  }
  // A brief burst would count as filling its window, so the busiest windows are left out.
  constexpr int kept = 90;
  std::sort(counts.begin(), counts.end());
  return std::accumulate(counts.begin(), counts.begin() + kept, 0.0) / kept * end / width;
}

}  // namespace tumble
