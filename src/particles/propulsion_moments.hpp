// The second moments over one step of a propulsion that changes continuously between tumbles.
//
// Between tumbles every swimmer has <e(t) . e(0)> = exp(-g t), where g is its `decorrelation_rate`.
// As far as second moments go, it therefore obeys
//
//   de = -g e dt + dW,    <dW . dW> = 2 g dt.
//
// The end value of e and the swim displacement are linear in dW, which gives their covariances.
#pragma once

#include <optional>

#include "model/model.hpp"
#include "particles/step.hpp"
#include "particles/step_series.hpp"

namespace tumble {

/// Under changing controls, a step may last this many times 1/g. Its moments are integrated in
/// substeps of about 1/g, so this bounds the cost of planning a step.
inline constexpr double most_decorrelation_times = 100;

/// Returns nothing if the step is too long, as `integrate_step` does.
std::optional<PropulsionMoments> integrate_propulsion(const Model& model, double length,
                                                      const StepControls& controls,
                                                      const Controls& scale);

/// At constant controls a step may have any length, as a short substep is doubled repeatedly.
PropulsionMoments integrate_constant_propulsion(const Model& model, double length,
                                                const Controls& controls);

}  // namespace tumble
