// Random numbers as a pure function of seed, particle, step and purpose, never of the rank.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

namespace tumble {

/// Particles are simulated, and shared out over the ranks, in blocks that fit the fastest cache.
inline constexpr std::size_t block_size = 512;

/// One value for each particle of a block, aligned for any vector.
template <typename T, std::size_t Spare = 0>
struct alignas(64) BlockArray : std::array<T, block_size + Spare> {};

using Normals = BlockArray<float>;

/// The purposes of random numbers. Each has a sequence of its own, so new ones must go at the end.
enum class Stream : std::uint8_t { start, start_noise, noise, tumble, direction, propulsion };

/// Identifies a draw. The seed is the key of Philox. The rest and a 64-bit particle index fill its
/// 128-bit counter.
struct Draw {
  std::uint64_t seed;
  Stream stream;
  std::uint64_t step = 0;    ///< below 2^40
  std::uint32_t number = 0;  ///< below 2^20: which of a particle's draws in this step

  /// The counter's upper two words.
  [[nodiscard]] std::array<std::uint32_t, 2> words() const {
    const auto high = static_cast<std::uint32_t>(step >> 32);
    return {static_cast<std::uint32_t>(step),
            high << 24 | number << 4 | static_cast<std::uint32_t>(stream)};
  }
};

using PhiloxWords = std::array<std::array<std::uint32_t, 4>, block_size>;

/// The four words of Philox4x32-10 for each index, from the vector code.
PhiloxWords philox_words(const Draw& draw, std::span<const std::uint64_t, block_size> indices);

/// A standard normal for each particle of a block.
void block_normals(const Draw& draw, std::uint64_t block, Normals& normals);

/// The instruction set that the kernel uses on this processor.
std::string simd_name();

}  // namespace tumble
