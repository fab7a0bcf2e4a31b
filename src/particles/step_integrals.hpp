// The integrals over one step that make the particles' update exact.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "model/controls.hpp"
#include "particles/step_plan.hpp"

namespace tumble {

struct StepIntegrals {
  Step step;              ///< without its work weight, repeats and series
  double mean_stiffness;  ///< over the step
  std::vector<double> push_to_come;
  std::vector<double> relative_tumble_rate;
};

/// The integrals over a step of the given length, with `controls` a function of the fraction of it
/// that has passed. There are none if the step is too long to integrate to rounding, which
/// for a control near zero is judged against its usual `scale`.
std::optional<StepIntegrals> integrate_step(const Model& model, double length,
                                            const std::function<Controls(double)>& controls,
                                            const Controls& scale);

}  // namespace tumble
