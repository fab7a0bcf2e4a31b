// A sum of doubles that comes out the same, bit for bit, in any order of addition. It is a binned
// sum, as in the reproducible summation of Demmel and Nguyen, with integers for the bins.
#pragma once

#include <array>
#include <cstdint>

namespace tumble {

/// Each term is cut into digits of 24 bits at fixed binary places, and each place is summed as an
/// integer, with no carries. Only the highest places are kept, 72 bits or more below the largest
/// term; which those are does not depend on the order. There is room for 2^39 terms.
struct ReproducibleSum {
  static constexpr int digit_bits = 24;
  static constexpr int places = 4;

  std::int64_t top = -100;  ///< the place of digits[0]; below that of any double at first
  std::array<std::int64_t, places> digits{};

  /// Throws if the term is not finite.
  void add(double term);
  void merge(const ReproducibleSum& other);
  [[nodiscard]] double value() const;

 private:
  void raise_top(std::int64_t place);
};

}  // namespace tumble
