// The `optimized` kind of protocol: numerical optimal control between any two steady states.
// optimal/task.hpp states the problem, and optimal/best_protocol.hpp outlines the method.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "design/context.hpp"
#include "design/keys.hpp"

namespace tumble {

enum class Objective { time, work, heat };
inline constexpr std::array objective_names{"time", "work", "heat"};

enum class Match { state, position };
enum class DesignFor { ideal, actual };

struct OptimizedSettings {
  Objective minimize = Objective::time;
  std::optional<double> duration;
  std::optional<double> tolerance = 1e-3;   ///< none: the final density is free
  PerControl<std::optional<Range>> ranges;  ///< a control without one is not free
  PerControl<std::optional<double>> max_slopes;
  std::uint64_t pieces = 40;
  std::uint64_t starts = 6;
  Match match = Match::state;
  DesignFor design_for = DesignFor::ideal;

  [[nodiscard]] const char* objective_name() const {
    return objective_names.at(static_cast<std::size_t>(minimize));
  }
};

Keys keys_of(OptimizedSettings& settings, const Model& model);
Protocol design(const OptimizedSettings& settings, const DesignContext& context);

}  // namespace tumble
