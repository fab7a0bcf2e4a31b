// Rows of a time and the controls then, as tables and files hold them. A jump is a repeated time.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "model/controls.hpp"

namespace tumble {

/// There may be millions, so a row has room for the listed controls alone.
class ControlRows {
 public:
  ControlRows() = default;
  explicit ControlRows(ControlList controls) : controls_(std::move(controls)) {
    for (std::size_t i = 0; i < controls_.size(); ++i) columns_[controls_[i]] = 1 + i;
  }

  [[nodiscard]] const ControlList& controls() const { return controls_; }
  [[nodiscard]] std::size_t size() const { return numbers_.size() / width(); }
  [[nodiscard]] bool empty() const { return numbers_.empty(); }

  [[nodiscard]] double time(std::size_t row) const { return numbers_[row * width()]; }
  double& time(std::size_t row) { return numbers_[row * width()]; }
  [[nodiscard]] double last_time() const { return numbers_[numbers_.size() - width()]; }

  [[nodiscard]] double value(std::size_t row, const Control& control) const {
    return numbers_[row * width() + columns_[control]];
  }
  double& value(std::size_t row, const Control& control) {
    return numbers_[row * width() + columns_[control]];
  }
  [[nodiscard]] Controls at(std::size_t row) const {
    Controls values;
    for (const Control& control : controls_) values[control] = value(row, control);
    return values;
  }

  /// Row after row: the time, and then the controls in the order of their list.
  [[nodiscard]] std::span<const double> numbers() const { return numbers_; }

  void add(double time, const Controls& values) {
    numbers_.push_back(time);
    for (const Control& control : controls_) numbers_.push_back(values[control]);
  }

  void drop_first(std::size_t rows) {
    numbers_.erase(numbers_.begin(), numbers_.begin() + static_cast<long>(rows * width()));
  }

 private:
  [[nodiscard]] std::size_t width() const { return 1 + controls_.size(); }

  ControlList controls_;
  PerControl<std::size_t> columns_;
  std::vector<double> numbers_;
};

}  // namespace tumble
