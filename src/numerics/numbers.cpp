#include "numerics/numbers.hpp"

#include <array>
#include <charconv>

namespace tumble {

double decay_integral(double rate, double t) {
  return rate == 0 ? t : -std::expm1(-rate * t) / rate;
}

std::vector<double> spaced_values(double first, double last, std::size_t count, bool logarithmic) {
  std::vector<double> values(count, first);
  for (std::size_t i = 1; i < count; ++i) {
    const double u = static_cast<double>(i) / static_cast<double>(count - 1);
    values[i] =
        round_decimal(logarithmic ? first * std::pow(last / first, u) : std::lerp(first, last, u));
  }
  if (count > 1) values.back() = last;
  return values;
}

double round_decimal(double value) {
  std::array<char, 32> text{};
  const char* end =
      std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, 14).ptr;
  std::from_chars(text.data(), end, value);
  return value;
}

}  // namespace tumble
