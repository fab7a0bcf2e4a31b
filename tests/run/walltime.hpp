// The conditions for stopping belong to the whole process, so a test has to take its own back.
#pragma once

#include "numerics/interruption.hpp"
#include "run/stopping.hpp"

namespace tumble {

class ScopedWalltime {
 public:
  explicit ScopedWalltime(double seconds) { stop_on({.walltime = seconds}, 1); }
  ~ScopedWalltime() {
    stop_on({}, 1);
    interrupt_when(nullptr);
  }
  ScopedWalltime(const ScopedWalltime&) = delete;
  ScopedWalltime& operator=(const ScopedWalltime&) = delete;
};

}  // namespace tumble
