#include "parallel/memory.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>

namespace tumble {
namespace {

/// The lowest memory limit of this process's control groups (cgroup v1 or v2) and their ancestors.
double control_group_limit() {
  double least = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool first_version = line.find(":memory:") != std::string::npos;
    if (!first_version && !line.starts_with("0::")) continue;
    const std::filesystem::path top = first_version ? "/sys/fs/cgroup/memory" : "/sys/fs/cgroup";
    for (auto group = std::filesystem::path(line.substr(line.rfind(':') + 1)).relative_path();;
         group = group.parent_path()) {
      double bytes = 0;
      if (std::ifstream(top / group / (first_version ? "memory.limit_in_bytes" : "memory.max")) >>
          bytes)
        least = std::min(least, bytes);
      if (group.empty()) break;
    }
  }
  return least;
}

std::uint64_t job_ranks_on_node = 1;

/// Collective: how many of the first `busy` ranks are on this rank's node.
std::uint64_t ranks_on_node(const Communicator& ranks, std::size_t busy = SIZE_MAX) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const std::uint64_t count =
      Communicator(node).sum(static_cast<std::size_t>(ranks.rank()) < busy ? 1 : 0);
  MPI_Comm_free(&node);
  return count;
}

}  // namespace

void count_ranks_on_node(const Communicator& job) { job_ranks_on_node = ranks_on_node(job); }

double memory_for_each(const Communicator& ranks, std::size_t busy) {
  const double group_share =
      static_cast<double>(ranks_on_node(ranks)) / static_cast<double>(job_ranks_on_node);
  const std::uint64_t sharers = ranks_on_node(ranks, busy);
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  double bytes = group_share * std::min(installed, control_group_limit()) /
                 static_cast<double>(std::max<std::uint64_t>(sharers, 1));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
  return -ranks.max(-bytes);
}

}  // namespace tumble
