// A protocol given as formulas in t and tau.
#pragma once

#include <string>

#include "design/context.hpp"
#include "design/keys.hpp"

namespace tumble {

struct FormulaSettings {
  double duration = 0;
  PerControl<std::string> formulas;  ///< empty where the control has its target's value
};

Keys keys_of(FormulaSettings& settings, const Model& model);
Protocol design(const FormulaSettings& settings, const DesignContext& context);

}  // namespace tumble
