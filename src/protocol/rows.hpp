// Rows of a time and the controls then, as tables and files hold them. A jump is a repeated time.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/controls.hpp"

namespace tumble {

/// There may be millions, so a row has room for the listed controls alone.
class ControlRows {
 public:
  ControlRows() = default;
  explicit ControlRows(ControlList controls);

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
  [[nodiscard]] Controls at(std::size_t row) const;

  /// Row after row: the time, and then the controls in the order of their list.
  [[nodiscard]] std::span<const double> numbers() const { return numbers_; }

  void add(double time, const Controls& values);
  void drop_first(std::size_t count);

 private:
  [[nodiscard]] std::size_t width() const { return 1 + controls_.size(); }

  ControlList controls_;
  PerControl<std::size_t> columns_;
  std::vector<double> numbers_;
};

}  // namespace tumble
