// The integrals over one step for a propulsion that wanders between tumbles.
#pragma once

#include <optional>

#include "model/model.hpp"
#include "particles/step.hpp"
#include "particles/step_series.hpp"

namespace tumble {

/// Under changing controls, a step may span about so many times of decorrelation.
inline constexpr double most_decorrelation_times = 100;

/// There is none if the step is too long, as for `integrate_step`.
std::optional<PropulsionMoments> integrate_propulsion(const Model& model, double length,
                                                      const StepControls& controls,
                                                      const Controls& scale);

/// At constant controls, a step may have any length.
PropulsionMoments integrate_constant_propulsion(const Model& model, double length,
                                                const Controls& controls);

}  // namespace tumble
