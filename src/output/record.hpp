// The contents of an HDF5 file as plain values.
#pragma once

#include <cstdint>
#include <list>
#include <map>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace tumble {

inline constexpr std::int64_t format_version = 1;

using Attribute = std::variant<std::int64_t, double, std::string>;

/// `std::monostate` stands for values that are in the file already.
using Values =
    std::variant<std::monostate, std::vector<double>, std::vector<std::int64_t>,
                 std::vector<std::uint64_t>, std::vector<std::int8_t>, std::vector<std::string>>;

struct Dimension {
  std::string name;  ///< of the nearest axis so named, in this group or one around it
  std::uint64_t size = 0;
};

struct Dataset {
  std::string name;
  std::string description;
  std::vector<Dimension> dimensions;
  Values values;

  /// An axis is a dimension scale: one dimension, named after itself.
  [[nodiscard]] bool is_axis() const {
    return dimensions.size() == 1 && dimensions[0].name == name;
  }
};

struct Group {
  std::string name;
  std::map<std::string, Attribute> attributes;
  std::vector<Dataset> datasets;
  std::list<Group> groups;  ///< a list, so that adding one leaves references to the others valid

  Group& add_group(const std::string& child) { return groups.emplace_back(Group{child}); }

  void add(std::string dataset, std::string description, std::vector<Dimension> dimensions,
           Values values) {
    datasets.push_back(
        {std::move(dataset), std::move(description), std::move(dimensions), std::move(values)});
  }

  /// Adds a dataset of one dimension; it is an axis if that has its own name.
  template <typename T>
  Dimension add_list(const std::string& dataset, const std::string& description,
                     const std::string& dimension, std::vector<T> values) {
    Dimension along{dimension, values.size()};
    add(dataset, description, {along}, std::move(values));
    return along;
  }

  template <typename T>
  Dimension add_axis(const std::string& axis, const std::string& description,
                     std::vector<T> values) {
    return add_list(axis, description, axis, std::move(values));
  }

  /// Adds a list without a description or an axis, which a checkpoint does not need.
  template <typename T>
  void add_values(const std::string& dataset, std::vector<T> values) {
    add_list(dataset, "", "", std::move(values));
  }

  [[nodiscard]] bool has_dataset(const std::string& child) const;

  /// Null if there is none.
  [[nodiscard]] const Group* find_group(const std::string& child) const;

  // These throw if the item is missing, and std::get does if it has another type.
  [[nodiscard]] const Group& group(const std::string& child) const;
  [[nodiscard]] const Dataset& dataset(const std::string& child) const;

  template <typename T>
  [[nodiscard]] const std::vector<T>& values(const std::string& child) const {
    return std::get<std::vector<T>>(dataset(child).values);
  }

  template <typename T>
  [[nodiscard]] const T& attribute(const std::string& key) const {
    return std::get<T>(attributes.at(key));
  }

  [[nodiscard]] double number_or(const std::string& key, double fallback) const {
    return attributes.contains(key) ? attribute<double>(key) : fallback;
  }
};

/// 0, 1, ..., count - 1, for an axis that only numbers its entries.
std::vector<std::int64_t> numbering(std::size_t count);

}  // namespace tumble
