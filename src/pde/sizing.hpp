// How the discretisations in one coordinate size their meshes. pde/resolution chooses between them.
#pragma once

#include <string>

#include "pde/resolution.hpp"

namespace tumble {

/// A mesh at rest in a potential is refined up to this, which bounds the time of a run.
inline constexpr double most_cells_at_rest = 40'000;

/// On the line, so many cells for each finest detail give an L1 error of about 1e-6 or less.
inline constexpr double line_cells_per_detail = 3.5;

/// The members answer the functions of pde/resolution.hpp that have the same names.
struct MeshSizing {
  Resolution (*resolution_for)(const Envelope&, const Grid& output, const MeshChoice&);
  std::size_t (*most_cells)(std::size_t modes);
  std::string (*why_no_pde)(const Envelope&, const MeshChoice&);
};

// Each is defined in the sizing.cpp of its folder.
extern const MeshSizing line_sizing;
extern const MeshSizing radial_sizing;

}  // namespace tumble
