#include "model/swimmer.hpp"

#include <fmt/format.h>

namespace tumble {

StateFault without_density(const Control& lacking) {
  return {diffusivity,
          fmt::format("with diffusivity 0 and {} 0 the particles come to rest at single "
                      "points, and have no density. Make one of the two positive.",
                      lacking.name)};
}

}  // namespace tumble
