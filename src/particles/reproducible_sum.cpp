#include "particles/reproducible_sum.hpp"

#include <bit>
#include <cmath>
#include <stdexcept>

namespace tumble {

void ReproducibleSum::raise_top(std::int64_t place) {
  if (place <= top) return;
  const std::int64_t shift = place - top;
  for (std::int64_t i = places - 1; i >= 0; --i) digits[i] = i >= shift ? digits[i - shift] : 0;
  top = place;
}

void ReproducibleSum::add(double term) {
  if (!std::isfinite(term)) {
    throw std::runtime_error(
        "a particle ran off to infinity. Keep a negative stiffness briefer or weaker, "
        "or in a potential, lower particles.dt.");
  }
  // The term is mantissa * 2^(exponent - 1075), and places count up from 2^-1075.
  const auto bits = std::bit_cast<std::uint64_t>(term);
  const auto exponent = static_cast<std::int64_t>(bits >> 52 & 0x7FF);
  if (exponent == 0) return;  // zero, or below 2e-308
  const std::uint64_t mantissa = (bits & ((1ULL << 52) - 1)) | 1ULL << 52;
  raise_top((exponent + 52) / digit_bits);
  for (std::int64_t i = 0; i < places; ++i) {
    const std::int64_t shift = (top - i) * digit_bits - exponent;
    if (shift >= 64) continue;
    const std::uint64_t aligned = shift >= 0 ? mantissa >> shift : mantissa << -shift;
    const auto digit = static_cast<std::int64_t>(aligned & ((1U << digit_bits) - 1));
    digits[i] += term < 0 ? -digit : digit;
  }
}

void ReproducibleSum::merge(const ReproducibleSum& other) {
  ReproducibleSum aligned = other;
  aligned.raise_top(top);
  raise_top(aligned.top);
  for (int i = 0; i < places; ++i) digits[i] += aligned.digits[i];
}

double ReproducibleSum::value() const {
  long double sum = 0;
  for (const std::int64_t digit : digits) sum = std::ldexp(sum, digit_bits) + digit;
  return static_cast<double>(
      std::ldexp(sum, static_cast<int>(top - places + 1) * digit_bits - 1075));
}

}  // namespace tumble
