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

/// Adds /x and /x_edges or /r and /r_edges, and /direction or /y and /y_edges.
void add_grid_axes(Group& root, const Grid& grid);

/// The dimensions of a dataset with one value for each cell in space, and those of one density.
std::vector<Dimension> place_dimensions(const Grid& grid);
std::vector<Dimension> density_dimensions(const Grid& grid);

/// U at the cell centres. Where it overflows, which is far from all particles, the highest finite
/// value is given instead.
std::vector<double> potential_on(const Grid& grid, const Model& model, const Controls& c);
inline constexpr const char* describe_potential = "the trap's energy U at the cell centres";

/// What the rows of a density on this grid are.
const char* describe_density(const Grid& grid);

inline constexpr const char* describe_polarization =
    "the density times the mean propulsion along x and along y";

/// Adds the attributes that describe the PDE's final mesh. Only a mesh in the plane has any.
void add_mesh(Group& group, const PdeMesh& mesh, double error);

/// Adds the group `controls`.
Group& add_control_rows(Group& protocol, const ControlRows& rows);

/// Fills the groups below /protocols/NAME, and takes ownership of the results.
struct ProtocolRecord {
  Group& parent;
  std::span<const double> frames;
  Grid grid;
  std::size_t dimension;

  void add_controls(const Protocol& protocol) const;
  void add_potential(const Protocol& protocol) const;
  void add(ExactResult exact) const;
  Group& add(PdeResult pde) const;  ///< on a plane its fields are in the file already
  Group& add(ParticleResult particles) const;
  void add(Validation validation) const;

 private:
  [[nodiscard]] std::vector<Dimension> in_time(std::vector<Dimension> dimensions) const;
  Group& add_method(const char* name, Means& means, std::vector<double> density) const;
  void add_means(Group& method, Means& means, bool errors) const;
  void add_polarization(Group& method, Values values) const;
};

/// Whether a finished group below /protocols has passed its validation.
bool passed(const Group& protocol);

/// Says where the methods disagree. Each line begins with the protocol's name.
std::string explain_disagreement(const Group& protocol);

/// The controls as CSV text, with the header that a `table` protocol reads.
std::string controls_csv(const ControlRows& rows);

}  // namespace tumble
