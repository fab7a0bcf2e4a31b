// How much memory a job has.
#pragma once

#include "parallel/communicator.hpp"

namespace tumble {

/// Collective over the whole job, and called once at its start.
void count_ranks_on_node(const Communicator& job);

/// Collective: the least that any rank can count on, in bytes, if the first `busy` ranks share
/// their group's memory evenly. A group that is part of the job, as for a case of a sweep, has each
/// node's memory in proportion to its ranks there. It heeds the limits of a control group, as Slurm
/// sets them, and of ulimit.
double memory_for_each(const Communicator& ranks, std::size_t busy);

}  // namespace tumble
