#include "model/run_and_tumble.hpp"

#include <fmt/format.h>

namespace tumble {

std::optional<StateFault> RunAndTumble::fault_of(const Controls& state) {
  if (state[diffusivity] > 0 || state[speed] * state[tumble_rate] > 0) return std::nullopt;
  return StateFault{diffusivity,
                    fmt::format("with diffusivity 0 and {} 0 the particles come to rest at single "
                                "points, and have no density. Make one of the two positive.",
                                state[speed] == 0 ? speed.name : tumble_rate.name)};
}

}  // namespace tumble
