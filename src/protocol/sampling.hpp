// A protocol as rows of controls, for files and instruments.
#pragma once

#include "protocol/protocol.hpp"
#include "protocol/rows.hpp"

namespace tumble {

/// Lines between the rows follow the controls to this fraction, far closer than an instrument does.
inline constexpr double usual_accuracy = 1e-6;

/// This keeps a file of rows to about a hundred megabytes.
inline constexpr double most_curve_rows = 2e6;

struct CurveRows {
  ControlRows rows;
  /// How closely lines between them follow the protocol, relative to each control's size. It is
  /// the usual one, unless the curves of a long wave would then take more than `most_curve_rows`.
  double accuracy;
};

// Both go from the initial controls to the target's, with a pair of rows at each jump.
CurveRows sample_curves(const Protocol& protocol);
ControlRows sample_evenly(const Protocol& protocol, double every);

/// At least the number of rows that `sample_curves` gives.
double count_curve_rows(const Protocol& protocol);

}  // namespace tumble
