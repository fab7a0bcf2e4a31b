// The shortcut of least mean work in a given time, with or without a range of stiffness.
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
