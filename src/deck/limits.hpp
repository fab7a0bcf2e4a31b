// The limits on input. Each is far above real use, and is checked before anything is allocated.
#pragma once

#include <cstddef>
#include <cstdint>

namespace tumble::limits {

inline constexpr std::size_t deck_bytes = 1 << 20;
inline constexpr std::size_t nesting = 32;
inline constexpr std::size_t expanded_values = 200'000;  ///< in a deck, with its aliases expanded
inline constexpr std::size_t name_bytes = 100;
inline constexpr std::size_t protocols = 200;
inline constexpr std::size_t table_bytes = 1 << 30;
inline constexpr std::size_t table_rows = 10'000'000;
inline constexpr std::uint64_t particles = 100'000'000'000'000;
inline constexpr std::uint64_t frames = 200'000;
inline constexpr std::uint64_t fewest_cells = 8;
inline constexpr std::uint64_t cells = 1'000'000;
inline constexpr std::uint64_t mesh_cells = 2000;
inline constexpr std::uint64_t modes = 2000;
inline constexpr double density_values = 1e8;  ///< frames x cells x protocols; the root holds them
inline constexpr double stored_bytes = 1e14;
inline constexpr double stored_bytes_in_sweep = 2e8;  ///< for one case
inline constexpr std::size_t sweep_axes = 32;
inline constexpr std::uint64_t sweep_cases = 100'000;
inline constexpr std::uint64_t phase_diagram_points = 25'000'000;
/// The largest lambda = v / sqrt(mu k D) in a phase diagram, if the direction is continuous. The
/// cost then goes as its square.
inline constexpr double lambda_with_angular_modes = 100;
inline constexpr double largest_number = 1e30;  ///< its inverse is the smallest, apart from zero

}  // namespace tumble::limits
