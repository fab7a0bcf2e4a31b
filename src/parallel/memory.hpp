// How much memory a job has.
#pragma once

#include "parallel/communicator.hpp"

namespace tumble {

/// Collective over the whole job, and called once at its start.
void count_ranks_on_node(const Communicator& job);

/// Collective. The memory in bytes that every rank can count on, if the first `busy` ranks share
/// their group's memory evenly. A group may be a part of the job, as for one case of a sweep. It
/// then owns each node's memory in proportion to its ranks on that node. The limits of ulimit and
/// of control groups, which Slurm sets, are respected.
double memory_for_each(const Communicator& ranks, std::size_t busy);

}  // namespace tumble
