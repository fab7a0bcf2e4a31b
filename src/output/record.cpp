#include "output/record.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace tumble {

bool Group::has_dataset(const std::string& child) const {
  return std::ranges::count(datasets, child, &Dataset::name) > 0;
}

const Group* Group::find_group(const std::string& child) const {
  const auto found = std::ranges::find(groups, child, &Group::name);
  return found == groups.end() ? nullptr : &*found;
}

const Group& Group::group(const std::string& child) const {
  if (const Group* found = find_group(child)) return *found;
  throw std::runtime_error("the file has no group '" + child + "'.");
}

const Dataset& Group::dataset(const std::string& child) const {
  const auto found = std::ranges::find(datasets, child, &Dataset::name);
  if (found != datasets.end()) return *found;
  throw std::runtime_error("the file has no dataset '" + child + "'.");
}

std::vector<std::int64_t> numbering(std::size_t count) {
  std::vector<std::int64_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace tumble
