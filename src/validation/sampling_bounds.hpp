// By how much a sample of particles can differ from its distribution by chance.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace tumble {

/// Each bound is exceeded with a probability of at most 4 exp(-log_odds). Without particles it is
/// 0.
struct SamplingBounds {
  double log_odds;
  std::uint64_t particles = 0;

  /// The empirical Bernstein inequality (Maurer and Pontil, arXiv:0907.3740, Theorem 4).
  [[nodiscard]] double of_mean(double standard_error, double range) const {
    if (particles == 0) return 0;
    const double others = std::max(1.0, static_cast<double>(particles) - 1);
    return std::sqrt(2 * log_odds) * standard_error + 7 * range * log_odds / (3 * others);
  }

  /// By the inequality of Dvoretzky, Kiefer and Wolfowitz with Massart's constant, the empirical
  /// distribution function is everywhere within this of the true one. By Hoeffding's inequality and
  /// the union bound, the same holds for a number of `sums` of indicators at once.
  [[nodiscard]] double of_distribution(double sums = 1) const {
    if (particles == 0) return 0;
    return std::sqrt((log_odds + std::log(sums)) / (2 * static_cast<double>(particles)));
  }

  /// The most particles in a region of this probability. By Chernoff's bound, a count with the mean
  /// m reaches k > m with a probability below exp(k - m - k ln(k/m)).
  [[nodiscard]] double of_count(double probability) const {
    const double mean = probability * static_cast<double>(particles);
    double count = std::floor(mean + std::sqrt(2 * mean * log_odds)) + 1;
    while (count * std::log(count / mean) - count + mean < log_odds) ++count;
    return count - 1;
  }
};

}  // namespace tumble
