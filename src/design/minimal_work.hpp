// The shortcut of least mean work in a given time (arXiv:2304.06023), with or without a range of
// stiffness. It minimises the integral of (p'^2 + q'^2) / mu, where p and q are the thermal and the
// active standard deviation. At D = 0 that has a closed form; otherwise see work_extremal.hpp.
#pragma once

#include <optional>

#include "design/context.hpp"
#include "design/keys.hpp"

namespace tumble {

struct MinimalWorkSettings {
  double duration = 0;
  std::optional<Range> stiffness_range;
};

Keys keys_of(MinimalWorkSettings& settings, const Model& model);
Protocol design(const MinimalWorkSettings& settings, const DesignContext& context);

}  // namespace tumble
