// How much memory a job has.
#pragma once

#include "parallel/communicator.hpp"

namespace tumble {

/// Collective: the least that any rank can count on, in bytes, if the first `busy` ranks share
/// their nodes' memory evenly. It heeds the limits of a control group, as Slurm sets them, and of
/// ulimit.
double memory_for_each(const Communicator& ranks, std::size_t busy);

}  // namespace tumble
