// The integrals over one step that make the particles' update exact.
#pragma once

#include <optional>
#include <span>

#include "model/model.hpp"
#include "particles/step.hpp"
#include "particles/step_series.hpp"

namespace tumble {

/// The integrals over a step of the given length, without the extras. There are none if the step is
/// too long to integrate to rounding, which for a control near zero is judged against its usual
/// `scale`.
std::optional<StepIntegrals> integrate_step(const Model& model, double length,
                                            const StepControls& controls, const Controls& scale);

/// The same at constant controls, where a step in a harmonic trap may have any length.
StepIntegrals integrate_constant_step(const Model& model, double length, const Controls& controls);

/// It takes the controls as they are, and e . grad U / k as linear in time.
ActiveWorkWeights integrate_active_work(const Model& model, double length,
                                        const StepControls& controls);

CenterMotion integrate_center_motion(const Model& model, double length,
                                     const StepControls& controls, double first_center);

/// The time after which a harmonic trap has forgotten, to rounding, where a particle was.
double trap_memory_time(const Model& model, const Controls& controls);

/// Gives a step, whose series has only the swim so far, its flips: from the series of their rate
/// times the step's length.
void set_flips(StepIntegrals& integrals, std::span<const double> hazard);

}  // namespace tumble
