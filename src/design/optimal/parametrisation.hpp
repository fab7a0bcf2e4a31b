// The control parametrisation: the finite set of numbers that stands for a protocol in the
// optimiser. One set of values for them is called a control path, or just a path.
#pragma once

#include <vector>

#include "protocol/protocol.hpp"

namespace tumble {

/// Controls that are linear between evenly spaced nodes, and may jump at the start and the end.
/// The same type holds a gradient with respect to these numbers.
struct Parametrisation {
  double duration = 0;
  std::vector<Controls> nodes;

  [[nodiscard]] std::size_t pieces() const { return nodes.size() - 1; }

  [[nodiscard]] double time(std::size_t node) const {
    return duration * (static_cast<double>(node) / static_cast<double>(pieces()));
  }

  [[nodiscard]] Protocol protocol(const Transition& transition) const {
    Protocol result(transition);
    for (std::size_t i = 1; i < nodes.size(); ++i)
      result.append_line(time(i), nodes[i - 1], nodes[i]);
    return result;
  }
};

}  // namespace tumble
