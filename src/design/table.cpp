#include "design/table.hpp"

#include "numerics/interruption.hpp"

namespace tumble {

Keys keys_of(TableSettings& settings, const Model& /*model*/) {
  return {{"file", holds::Table{&settings.rows, &settings.interpolation, &settings.duration},
           "controls.csv"},
          {"duration", holds::OptionalPositive{&settings.duration}}};
}

Protocol design(const TableSettings& settings, const DesignContext& context) {
  const ControlRows& rows = *settings.rows;
  const bool steps = settings.interpolation == Interpolation::step;
  Protocol protocol(context.transition);
  for (std::size_t i = 1; i < rows.size(); ++i) {
    interruption_point();
    protocol.append_line(rows.time(i), rows.at(i - 1), rows.at(steps ? i - 1 : i));
  }
  return protocol;
}

}  // namespace tumble
