// The polynomial shortcut of arXiv:2304.06023, widened to any two states of the same shape.
#pragma once

#include <optional>

#include "design/context.hpp"
#include "design/keys.hpp"

namespace tumble {

struct PolynomialSettings {
  std::optional<double> duration;  ///< none: the shortest within the range
  std::optional<Range> stiffness_range;
};

Keys keys_of(PolynomialSettings& settings, const Model& model);
Protocol design(const PolynomialSettings& settings, const DesignContext& context);

}  // namespace tumble
