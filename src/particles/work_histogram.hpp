// A histogram that finds its own range, and comes out the same in any order of filling.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace tumble {

/// The bins' width is the smallest power of two with which `capacity` bins, aligned on zero, cover
/// all values. Widening them only joins whole bins, so no value is ever lost or moved.
class WorkHistogram {
 public:
  static constexpr std::int64_t capacity = 1024;

  void add(std::span<const double> values);
  void merge(const WorkHistogram& other);

  /// From the first occupied bin to the last. If all values are equal there is one bin.
  [[nodiscard]] std::vector<double> edges() const;
  [[nodiscard]] std::vector<std::uint64_t> counts() const;

  /// As plain numbers, for a checkpoint.
  struct State {
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    std::array<std::uint64_t, capacity> counts{};  ///< from the bin that holds `lowest`
  };
  State state;

 private:
  [[nodiscard]] int exponent() const;
  void cover(double lowest, double highest);
  void add_rebinned(const WorkHistogram& finer);
};

}  // namespace tumble
