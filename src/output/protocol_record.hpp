// One protocol's part of a result file.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "numerics/grid.hpp"
#include "output/record.hpp"
#include "protocol/protocol.hpp"
#include "protocol/rows.hpp"
#include "validation/validation.hpp"

namespace tumble {

/// Adds /x, /x_edges and /direction, and returns the dimensions of one density.
std::vector<Dimension> add_grid_axes(Group& root, const Grid& grid);

/// Fills the groups below /protocols/NAME, taking the results over.
class ProtocolRecord {
 public:
  ProtocolRecord(Group& group, std::span<const double> frames, const Grid& grid);

  void add_controls(const Protocol& protocol);
  void add(ExactResult exact);
  void add(PdeResult pde);
  Group& add(ParticleResult particles);
  void add(Validation validation);

 private:
  Group& group_;
  std::span<const double> frames_;
  std::vector<Dimension> densities_;
};

// The verdict in a finished group below /protocols.
bool passed(const Group& protocol);
/// Where the routes disagree, each line led by the protocol's name.
std::string explain_disagreement(const Group& protocol);

/// The controls as CSV text, with the header that a `table` protocol reads.
std::string controls_csv(const ControlRows& rows);

}  // namespace tumble
