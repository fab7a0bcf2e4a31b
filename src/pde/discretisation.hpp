// What a discretisation gives the driver (pde/solver.hpp) and a run. There are two implementations:
// axis/ for the meshes in one coordinate, which line/ and radial/ supply with their schemes, and
// plane/. Only factory.cpp chooses between them.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "pde/problem.hpp"

namespace tumble {

/// What the error indicator of a state says about its mesh.
struct MeshCheck {
  MeshError error;
  std::optional<PdeMesh> better;  ///< if one is needed, and the user and the cost allow it
};

/// The equation of one protocol, discretised in space. All ranks of a team make the same calls.
class DiscreteProblem {
 public:
  virtual ~DiscreteProblem() = default;

  /// The mesh to begin on; or, given the mesh of a checkpoint, the one to go on with.
  virtual PdeMesh first_mesh(const PdeMesh& saved) = 0;

  /// The progress at t = 0 for the steady state of the initial controls, on this mesh or on a
  /// better one. If one rank is Interrupted, all are.
  virtual PdeProgress steady_start(const PdeMesh& mesh) = 0;

  /// Builds the operator and the functionals. The members below refer to this mesh.
  virtual void set_mesh(const PdeMesh& mesh) = 0;

  virtual Equations& equations() = 0;
  [[nodiscard]] virtual const Functionals& functionals() const = 0;
  virtual TimeStepping time_stepping() = 0;
  [[nodiscard]] virtual Instant instant(std::size_t piece, double t) const = 0;

  virtual MeshCheck check_mesh(Vec state) = 0;

  /// A mesh with more modes. Throws the error again if there can be none.
  [[nodiscard]] virtual PdeMesh with_more_modes(const ModesFilled& error) const { throw error; }

  /// Sees the first state on a mesh, and then the last one of each stride that the driver keeps.
  virtual void accept(Vec /*state*/) {}

  /// The last accepted state on another mesh. Without it, the driver starts again from t = 0.
  virtual std::optional<std::vector<double>> remap(const PdeMesh& /*mesh*/) { return std::nullopt; }

  /// An accepted state, as `PdeProgress` holds it.
  [[nodiscard]] virtual std::vector<double> to_save(Vec state) const = 0;

  /// Adds to the result all that a frame takes from an accepted state alone: the mass, the moments,
  /// the distances and the density. A distributed PDE leaves out the density, and returns this
  /// rank's part of the fields instead: the density, and the polarization along x and along y.
  virtual std::optional<PatchField> record_frame(const Instant& now, Vec state,
                                                 PdeResult& result) = 0;
};

/// The PDE of one model on one team of ranks, which all make the same calls. `hold` is the envelope
/// of a steady state.
class PdeMethod {
 public:
  explicit PdeMethod(const PdeTeam& team) : team_(team) {}
  virtual ~PdeMethod() = default;

  [[nodiscard]] const PdeTeam& team() const { return team_; }

  /// Steady states are solved once and kept, so all problems must have the same transition and
  /// output grid. The method and the problem must outlive the result.
  virtual std::unique_ptr<DiscreteProblem> discretise(const PdeProblem& problem) = 0;

  virtual SteadyResult steady_result(const Envelope& hold, const Grid& grid, double tolerance,
                                     const MeshChoice& choice) = 0;

  /// The joint distribution of the position and the propulsion in a user's potential, solved by
  /// this rank alone. There is none if it would cost more than letting particles relax.
  [[nodiscard]] virtual std::optional<SteadyHistogram> steady_histogram(
      const Envelope& hold, const MeshChoice& choice) const = 0;

  /// Only a distributed PDE needs a plan. With no frames, the plan is for the first state alone.
  [[nodiscard]] virtual std::optional<MeshPlan> plan(const Envelope& /*envelope*/,
                                                     std::span<const double> /*frames*/,
                                                     const MeshChoice& /*choice*/) const {
    return std::nullopt;
  }

 private:
  PdeTeam team_;
};

/// The model must have a PDE, by `methods_for`. Nothing is computed until it is asked for.
std::unique_ptr<PdeMethod> make_pde_method(const Model& model, const PdeTeam& team = {});

// Its two choices, which are in axis/method.cpp and plane/method.cpp.
std::unique_ptr<PdeMethod> make_axis_method(const PdeTeam& team);
std::unique_ptr<PdeMethod> make_plane_method(const PdeTeam& team);

/// How a model's PDE can use several ranks.
enum class Parallelism {
  serial,       ///< it runs on one rank
  optional,     ///< ranks can share its mesh, but one is fastest, and can hold all of it
  distributed,  ///< it is costly, and its states and fields stay spread over the ranks
};

Parallelism pde_parallelism(const Model& model);

}  // namespace tumble
