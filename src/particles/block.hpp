// A block of particles as the traps and the observer see it, whichever swimmer it holds.
#pragma once

#include <array>

#include "particles/random.hpp"

namespace tumble {

/// A `BlockArray` for each axis of space. Those beyond the dimension are null.
using Axes = std::array<double*, 3>;

/// Each pointer is to a `BlockArray`.
struct BlockView {
  std::size_t dimension;
  Axes position;
  Axes propulsion;
  double* work;
  double* active_work;
};

/// A step of a block. Together with the seed, it determines all random numbers of that step.
struct StepKey {
  std::uint64_t seed;
  std::uint64_t block;
  std::uint64_t step;

  [[nodiscard]] Draw draw(Stream stream, std::size_t number = 0) const {
    return {seed, stream, step, static_cast<std::uint32_t>(number)};
  }
};

}  // namespace tumble
