// The integrals that give the coefficients of step.hpp, by Chebyshev interpolation of the controls.
#pragma once

#include <optional>
#include <span>

#include "model/model.hpp"
#include "particles/step.hpp"
#include "particles/step_series.hpp"

namespace tumble {

/// The integrals over a step of the given length, without the extras. Returns nothing if the step
/// is too long to be integrated to rounding. The error of a control that is near zero is judged
/// against its usual `scale`.
std::optional<StepIntegrals> integrate_step(const Model& model, double length,
                                            const StepControls& controls, const Controls& scale);

/// The same at constant controls, where a step in a harmonic trap may have any length.
StepIntegrals integrate_constant_step(const Model& model, double length, const Controls& controls);

/// The controls are integrated accurately, and e . grad U / k is taken as linear in time.
ActiveWorkWeights integrate_active_work(const Model& model, double length,
                                        const StepControls& controls);

/// The centre is held at its mean over the step. The shift is the integral of exp(-Phi) mu k times
/// the difference between the true centre and that mean.
CenterMotion integrate_center_motion(const Model& model, double length,
                                     const StepControls& controls, double first_center);

/// The time after which a harmonic trap has forgotten, to rounding, where a particle was.
double trap_memory_time(const Model& model, const Controls& controls);

/// Sets the hazard of a step, and appends the series of its tumble rate to that of its swim
/// displacement. `hazard` is the series of the rate of flips times the length of the step.
void set_flips(StepIntegrals& integrals, std::span<const double> hazard);

}  // namespace tumble
