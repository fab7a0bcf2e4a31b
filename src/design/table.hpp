// A protocol given as rows of controls. The deck has read and checked the rows.
#pragma once

#include <memory>
#include <optional>

#include "design/context.hpp"
#include "design/keys.hpp"

namespace tumble {

struct TableSettings {
  std::shared_ptr<const ControlRows> rows;
  Interpolation interpolation = Interpolation::linear;
  std::optional<double> duration;  ///< over which the rows were spread, if the file has no times
};

Keys keys_of(TableSettings& settings, const Model& model);
Protocol design(const TableSettings& settings, const DesignContext& context);

}  // namespace tumble
