// The random numbers of a pilot ensemble. They are the same in every run and on every machine,
// which those of the standard library's distributions are not.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <numbers>
#include <random>

namespace tumble {

class PilotVariates {
 public:
  double uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }

  /// The sum of four uniform numbers of 16 bits, scaled to the variance 1, is normal enough.
  double normal() {
    const auto parts = std::bit_cast<std::array<std::uint16_t, 4>>(engine_());
    return (parts[0] + parts[1] + parts[2] + parts[3] - 131'070.5) * (std::numbers::sqrt3 / 65'536);
  }

 private:
  std::mt19937_64 engine_{1};
};

}  // namespace tumble
