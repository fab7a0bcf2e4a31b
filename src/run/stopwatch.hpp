// Measures the wall-clock time since its construction.
#pragma once

#include "numerics/progress_stage.hpp"

namespace tumble {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const { return progress_clock() - start_; }

 private:
  double start_ = progress_clock();
};

}  // namespace tumble
