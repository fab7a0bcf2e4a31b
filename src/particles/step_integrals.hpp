// The integrals over one step that make the particles' update exact.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "model/model.hpp"
#include "particles/step.hpp"

namespace tumble {

/// The integrals over a step of the given length, with `controls` a function of the fraction of it
/// that has passed. There are none if the step is too long to integrate to rounding, which
/// for a control near zero is judged against its usual `scale`.
std::optional<StepIntegrals> integrate_step(const Model& model, double length,
                                            const std::function<Controls(double)>& controls,
                                            const Controls& scale);

/// The same at constant controls, where a step in a harmonic trap may have any length.
StepIntegrals integrate_constant_step(const Model& model, double length, const Controls& controls);

/// The time after which a harmonic trap has forgotten, to rounding, where a particle was.
double memory_of_trap(const Model& model, const Controls& controls);

/// Gives a step, whose series has only the push so far, its flips: from the series of half the
/// tumble rate times the step's length.
void set_flips(StepIntegrals& integrals, std::span<const double> hazard);

}  // namespace tumble
