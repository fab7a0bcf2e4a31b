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

/// Adds /direction, and /x and /x_edges or /r and /r_edges, and returns the dimensions of one
/// density.
std::vector<Dimension> add_grid_axes(Group& root, const Grid& grid);

/// What the rows of a density on this grid are.
const char* describe_density(const Grid& grid);

/// Fills the groups below /protocols/NAME, taking the results over.
class ProtocolRecord {
 public:
  ProtocolRecord(Group& group, std::span<const double> frames, const Grid& grid,
                 std::size_t dimension);

  void add_controls(const Protocol& protocol);
  void add(ExactResult exact);
  void add(PdeResult pde);
  Group& add(ParticleResult particles);
  void add(Validation validation);

 private:
  Group& add_route(const char* name, Means& means, std::vector<double> density);
  void add_means(Group& route, Means& means, bool errors);

  Group& group_;
  std::span<const double> frames_;
  std::vector<Dimension> densities_;
  const char* density_description_;
  std::size_t dimension_;
};

// The verdict in a finished group below /protocols.
bool passed(const Group& protocol);
/// Where the routes disagree, each line led by the protocol's name.
std::string explain_disagreement(const Group& protocol);

/// The controls as CSV text, with the header that a `table` protocol reads.
std::string controls_csv(const ControlRows& rows);

}  // namespace tumble
