// How a kind of protocol says which keys it has, and where in its settings their values go.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "model/model.hpp"
#include "protocol/rows.hpp"

namespace tumble {

enum class Interpolation { linear, step };

/// What a key may hold. A value that the settings have before they are read is the default.
namespace holds {

struct Positive {
  double* value;
};

struct OptionalPositive {
  std::optional<double>* value;
  std::string_view word_for_none = {};
};

struct Count {
  std::uint64_t* value;
  std::uint64_t least;
  std::uint64_t most;
};

struct Choice {
  std::vector<std::string> words;  ///< the first is the default
  std::function<void(std::size_t)> choose;
};

struct Bounds {
  Control control;
  std::optional<Range>* range;
  bool may_refer;  ///< whether another protocol's name may stand for the range that it uses
};

struct Formula {
  Control control;
  std::string* text;
};

/// A file's name. It comes with the keys that say how the file is laid out.
struct Table {
  std::shared_ptr<const ControlRows>* rows;
  Interpolation* interpolation;
  const std::optional<double>* duration;  ///< for a file without times
};

}  // namespace holds

struct Key {
  std::string name;
  std::variant<holds::Positive, holds::OptionalPositive, holds::Count, holds::Choice, holds::Bounds,
               holds::Formula, holds::Table>
      content;
  std::string_view required_as = {};  ///< an example of its value, if it is required
};

using Keys = std::vector<Key>;

inline constexpr std::string_view example_duration = "3.4";

inline Key range_key(const Control& control, std::optional<Range>& range,
                     std::string_view required_as = {}) {
  return {std::string(control.name) + "_range",
          holds::Bounds{control, &range, control == stiffness}, required_as};
}

}  // namespace tumble
