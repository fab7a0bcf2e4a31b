// The progress of a PDE as a group of a checkpoint, and back.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "output/record.hpp"
#include "pde/problem.hpp"

namespace tumble {

/// Adds a dataset without a description or an axis, which a checkpoint does not need.
template <typename T>
void add_values(Group& group, const std::string& name, std::vector<T> values) {
  group.add_list(name, "", "", std::move(values));
}

Group to_record(const PdeProgress& progress);
PdeProgress pde_progress_from(const Group& record);

}  // namespace tumble
