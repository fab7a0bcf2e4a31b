// A protocol: all four controls as functions of time.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/controls.hpp"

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

  /// Appends a piece that runs up to `end`, given the Chebyshev coefficients of its controls.
  void append(double end, std::span<const Controls> coefficients);
  void append_line(double end, const Controls& first, const Controls& last);

  /// The duration is the end of the appended pieces, unless the controls lag on after it.
  void set_duration(double duration) { duration_ = duration; }
  [[nodiscard]] double duration() const { return duration_; }
  [[nodiscard]] const Transition& transition() const { return transition_; }

  [[nodiscard]] std::size_t pieces() const { return starts_.size(); }
  [[nodiscard]] std::size_t last_piece() const { return pieces() - 1; }
  [[nodiscard]] double begin(std::size_t piece) const { return starts_[piece]; }
  [[nodiscard]] double end(std::size_t piece) const;  ///< infinite for the last piece
  [[nodiscard]] std::span<const Controls> coefficients(std::size_t piece) const;
  [[nodiscard]] bool varies(std::size_t piece, double Controls::*control) const;
  [[nodiscard]] bool is_constant(std::size_t piece) const {
    return coefficients(piece).size() == 1;
  }

  /// The piece that holds t; at a breakpoint, the later one.
  [[nodiscard]] std::size_t piece_at(double t) const;

  /// The controls when so much of a piece has elapsed. Late in a long protocol that is far more
  /// precise than a time counted from 0.
  [[nodiscard]] Controls after(std::size_t piece, double elapsed) const;
  [[nodiscard]] Controls at(std::size_t piece, double t) const {
    return after(piece, t - begin(piece));
  }
  [[nodiscard]] Controls at(double t) const { return at(piece_at(t), t); }

  /// The controls just before a piece begins.
  [[nodiscard]] Controls before(std::size_t piece) const;

  /// The jump in stiffness with which a piece begins.
  [[nodiscard]] double stiffness_jump(std::size_t piece) const;

  /// dk/dt within a piece.
  [[nodiscard]] double stiffness_slope_after(std::size_t piece, double elapsed) const;
  [[nodiscard]] double stiffness_slope(std::size_t piece, double t) const {
    return stiffness_slope_after(piece, t - begin(piece));
  }

  /// The extremes of a control over the appended pieces; for a quench, the target's value.
  [[nodiscard]] Range range(double Controls::*control) const {
    return {lowest_.*control, highest_.*control};
  }

  /// The width of the stiffness's range, or a little if that is less; and about how often the
  /// stiffness crosses it. With many swings, the work is a small remainder of large parts.
  [[nodiscard]] double stiffness_span() const;
  [[nodiscard]] double stiffness_swings() const;

  /// The largest magnitude that each control ever has.
  [[nodiscard]] Controls scale() const;

 private:
  void widen_range(std::size_t piece, double Controls::*control);

  Transition transition_;
  double duration_ = 0;
  std::vector<double> starts_{0.0};
  std::vector<std::size_t> offsets_{0, 1};  ///< where each piece's coefficients begin
  std::vector<Controls> coefficients_;
  Controls lowest_;
  Controls highest_;
};

/// The protocol that keeps a steady state as it is.
inline Protocol holding(const Model& model, const Controls& controls) {
  return Protocol({model, controls, controls});
}

}  // namespace tumble
