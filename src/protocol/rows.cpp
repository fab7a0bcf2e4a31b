#include "protocol/rows.hpp"

#include <utility>

namespace tumble {

ControlRows::ControlRows(ControlList controls) : controls_(std::move(controls)) {
  for (std::size_t i = 0; i < controls_.size(); ++i) columns_[controls_[i]] = 1 + i;
}

Controls ControlRows::at(std::size_t row) const {
  Controls values;
  for (const Control& control : controls_) values[control] = value(row, control);
  return values;
}

void ControlRows::add(double time, const Controls& values) {
  numbers_.push_back(time);
  for (const Control& control : controls_) numbers_.push_back(values[control]);
}

void ControlRows::drop_first(std::size_t count) {
  numbers_.erase(numbers_.begin(), numbers_.begin() + static_cast<std::ptrdiff_t>(count * width()));
}

}  // namespace tumble
