#include "design/blind_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "numerics/interruption.hpp"
#include "protocol/fit.hpp"

namespace tumble {
namespace {

constexpr std::size_t most_blind_pieces = 1'000'000;
constexpr double narrowest_pulse = 5e-8;  ///< of the duration, where pulses have to be looked for

/// The largest size of each control at the times of a scan, and at its end.
Controls scanned_sizes(const ControlList& list, const ControlFunction& controls, const Scan& scan) {
  Controls largest;
  std::array<Controls, 3> recent{};
  for (std::uint64_t i = 0; i <= scan.count; ++i) {
    recent = {recent[1], recent[2], controls(scan.time(i))};
    for (const Control& control : list) {
      const auto size = [&](const Controls& c) { return std::abs(c[control]); };
      largest[control] = std::max(largest[control], size(recent[2]));
      // A pole that the scan misses by rounding would set the scale, and blind the fit to all else.
      const double nearby = std::max(size(recent[0]), size(recent[2]));
      if (i < 2 || nearby == 0 || size(recent[1]) < 1e6 * nearby) continue;
      const double t = scan.time(i - 1);
      const double beside =
          std::max(size(controls(t * (1 - 1e-12))), size(controls(t * (1 + 1e-12))));
      if (beside > size(recent[1]) / 2) continue;
      throw ProtocolError(std::string(control.name),
                          fmt::format("the formula is not finite at t = {:.6g}. Mend it there, or "
                                      "shorten the duration.",
                                      t));
    }
  }
  return largest;
}

/// A change that no error of the fit explains.
Controls real_change(const Protocol& protocol) { return 1e-6 * protocol.scale(); }

/// Whether the protocol follows the function at all times of the scan that are not on a jump.
bool follows(const Protocol& protocol, const ControlFunction& controls, const Scan& scan) {
  const Controls allowed = real_change(protocol);
  const double margin = 1e-11 * scan.end;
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
  const Controls allowed = real_change(protocol);
  const auto jumps = [&](std::size_t piece) { return protocol.jumps(piece, allowed); };
  double narrowest = 1;
  for (std::size_t piece = 1; piece + 1 < protocol.last_piece(); ++piece) {
    const double width = (protocol.end(piece) - protocol.begin(piece)) / protocol.duration();
    if (width > 1e-11 && width < narrowest && jumps(piece) && jumps(piece + 1)) narrowest = width;
  }
  return narrowest;
}

[[noreturn]] void refuse_so_many_pieces() {
  throw ProtocolError("",
                      fmt::format("the formulas need more than the limit of {} polynomial pieces, "
                                  "and a wave takes about two for each cycle. Shorten the "
                                  "duration, or lower the frequency.",
                                  most_blind_pieces));
}

}  // namespace

Protocol fit_blindly(const Transition& transition, double duration,
                     const ControlFunction& controls) {
  const ControlList& list = transition.model.controls;
  // The count has small factors of 2, 3 and 5, which puts probes on the round times at which users
  // place pulses and poles.
  const Scan round_times{duration, 240'000, false};
  FitOptions options{.tolerance = 1e-11,
                     .floor = scanned_sizes(list, controls, round_times),
                     .probes = round_times,
                     .most_pieces = most_blind_pieces};
  if (estimate_pieces(list, duration, controls, options) > most_blind_pieces)
    refuse_so_many_pieces();
  while (true) {
    Protocol protocol(transition);
    if (!try_to_append_fit(protocol, duration, controls, options)) refuse_so_many_pieces();
    const auto count = static_cast<double>(options.probes.count);
    const double finer =
        std::max(std::min(4 * count, count + 4e6), 16 * static_cast<double>(protocol.pieces()));
    if (follows(protocol, controls, {duration, static_cast<std::uint64_t>(finer), true})) {
      return protocol;
    }
    // Where another scan finds what the fit has missed, there may be more that it misses itself.
    constexpr double widest_gap = 1.7;  // of a scattered scan, in intervals
    const double narrowest = narrowest_found(protocol);
    if (narrowest < narrowest_pulse || count * narrowest_pulse > widest_gap) {
      throw ProtocolError("",
                          fmt::format("the formulas have pulses narrower than the limit of {:g} "
                                      "of the duration. Give them as a table.",
                                      narrowest_pulse));
    }
    const double needed = std::max({finer, 4 * count, widest_gap / narrowest});
    options.probes = {duration, static_cast<std::uint64_t>(needed), true};
  }
}

}  // namespace tumble
