// The plain C++ loop that the kernel is measured against.
#pragma once

#include <cstddef>
#include <span>

namespace peer {

struct Answer {
  double variance = 0;
  double mean_work = 0;
};

/// Euler-Maruyama from the steady state, with the controls given at every step's start and at the
/// last one's end, and the mobility 1.
Answer euler_maruyama(std::size_t particles, std::span<const double> stiffness,
                      std::span<const double> speed, double diffusivity, double tumble_rate,
                      double dt);

}  // namespace peer
