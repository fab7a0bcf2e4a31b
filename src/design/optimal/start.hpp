// All that is done from one first guess: the search, its confirmation, and its smoothing.
#pragma once

#include <cstdint>
#include <vector>

#include "design/optimal/search.hpp"

namespace tumble {

/// Objectives that differ by less than this part count as alike, and the smoother course wins.
inline constexpr double alike = 0.005;

/// The best course found, or else the nearest, and then a smoother one that is nearly as good if
/// there is one. Their figures are the full solver's. Odd numbers search more boldly.
std::vector<Candidate> run_start(std::uint64_t number, const ControlTask& task,
                                 const DynamicsKind& dynamics, const Course& guess,
                                 const Watch& watch);

/// Whether the distance is so far within the tolerance that any other grid confirms it too.
bool arrives(const Candidate& candidate, const ControlTask& task);

/// By the objective if both arrive, and otherwise by the distance.
bool is_preferred(const Candidate& a, const Candidate& b, const ControlTask& task);

}  // namespace tumble
