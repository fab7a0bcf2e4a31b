// A protocol: all controls of a model as functions of time.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/model.hpp"

namespace tumble {

/// A chain of pieces, on each of which every control is a polynomial. Every kind of protocol is
/// brought to this one form, so the solvers need not know the kinds. The controls may jump or
/// kink only between pieces, and no solver steps across those times.
///
/// Before t = 0 the controls are the initial ones. The last piece holds the target's for ever.
class Protocol {
 public:
  /// A quench, to which pieces may be appended.
  explicit Protocol(const Transition& transition);

  /// Appends a piece that runs up to `end`, given the Chebyshev series of each control.
  void append(double end, const PerControl<std::span<const double>>& series);
  void append_line(double end, const Controls& first, const Controls& last);

  /// The duration is the end of the appended pieces, unless the controls lag on after it.
  void set_duration(double duration) { duration_ = duration; }
  [[nodiscard]] double duration() const { return duration_; }

  /// Moves it to another trap that has the same controls.
  void set_trap(const Trap& trap) { transition_.model.trap = trap; }
  [[nodiscard]] const Transition& transition() const { return transition_; }
  [[nodiscard]] const ControlList& controls() const { return transition_.model.controls; }

  [[nodiscard]] std::size_t pieces() const { return starts_.size(); }
  [[nodiscard]] std::size_t last_piece() const { return pieces() - 1; }
  [[nodiscard]] double begin(std::size_t piece) const { return starts_[piece]; }
  [[nodiscard]] double end(std::size_t piece) const;  ///< infinite for the last piece

  /// The piece that holds t; at a breakpoint, the later one.
  [[nodiscard]] std::size_t piece_at(double t) const;

  /// The length of the longest series on a piece.
  [[nodiscard]] std::size_t terms(std::size_t piece) const;
  [[nodiscard]] bool is_constant(std::size_t piece) const { return terms(piece) == 1; }

  /// The controls at the time `elapsed` after a piece begins. Late in a long protocol that is far
  /// more precise than a time counted from 0.
  [[nodiscard]] Controls after(std::size_t piece, double elapsed) const;
  [[nodiscard]] Controls at(std::size_t piece, double t) const {
    return after(piece, t - begin(piece));
  }
  [[nodiscard]] Controls at(double t) const { return at(piece_at(t), t); }

  /// The controls just before a piece begins.
  [[nodiscard]] Controls before(std::size_t piece) const;

  /// Whether a piece begins with a larger jump in some control than is `allowed`.
  [[nodiscard]] bool jumps(std::size_t piece, const Controls& allowed) const;

  /// Whether any of the trap's controls changes within a piece, and whether any jumps at its start.
  [[nodiscard]] bool trap_varies(std::size_t piece) const;
  [[nodiscard]] bool trap_jumps(std::size_t piece) const;

  /// The largest magnitude that each control ever has.
  [[nodiscard]] Controls scale() const;

  [[nodiscard]] bool ever_swims() const { return scale()[speed] > 0; }

  // The rest is about one control. One that the model lacks is zero throughout.

  [[nodiscard]] std::span<const double> series(const Control& control, std::size_t piece) const;
  [[nodiscard]] bool varies(const Control& control, std::size_t piece) const {
    return series(control, piece).size() > 1;
  }

  /// Whether it is ever other than its initial value.
  [[nodiscard]] bool ever_changes(const Control& control) const;

  /// Its value at the time `elapsed` after a piece begins.
  [[nodiscard]] double value_after(const Control& control, std::size_t piece,
                                   double elapsed) const {
    return value(control, piece, place_in(piece, elapsed));
  }

  /// The jump with which a piece begins.
  [[nodiscard]] double jump(const Control& control, std::size_t piece) const;

  /// The time derivative within a piece.
  [[nodiscard]] double slope_after(const Control& control, std::size_t piece, double elapsed) const;
  [[nodiscard]] double slope(const Control& control, std::size_t piece, double t) const {
    return slope_after(control, piece, t - begin(piece));
  }

  /// The integral between two times on a piece, counted from its beginning.
  [[nodiscard]] double integral(const Control& control, std::size_t piece, double from,
                                double to) const;

  /// The extremes over the appended pieces; for a quench, the target's value.
  [[nodiscard]] Range range(const Control& control) const { return tracks_[control].range; }

  /// The width of that range, but at least 1e-4 of the control's scale, so that one can divide by
  /// it.
  [[nodiscard]] double span(const Control& control) const;

  /// About how often the control crosses its range: its total variation over its span. With many
  /// swings of the trap, the work is a small remainder of large parts.
  [[nodiscard]] double swings(const Control& control) const;

 private:
  /// One control's series on all pieces.
  struct Track {
    /// Where each piece's series begins, and where the last ends.
    std::vector<std::size_t> offsets;
    std::vector<double> coefficients;
    Range range;
  };

  /// The time within a piece, from -1 to 1.
  [[nodiscard]] double place_in(std::size_t piece, double elapsed) const;
  [[nodiscard]] double value(const Control& control, std::size_t piece, double place) const;
  void widen_range(const Control& control, std::size_t piece);

  Transition transition_;
  double duration_ = 0;
  std::vector<double> starts_{0.0};
  PerControl<Track> tracks_;
};

/// The protocol that keeps a steady state as it is.
inline Protocol holding(const Model& model, const Controls& controls) {
  return Protocol({model, controls, controls});
}

}  // namespace tumble
