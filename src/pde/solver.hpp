// The Fokker-Planck equation, solved along a protocol from frame to frame.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "model/means.hpp"
#include "numerics/grid.hpp"
#include "parallel/communicator.hpp"
#include "pde/ledger.hpp"
#include "pde/plane/mesh.hpp"
#include "pde/scheme.hpp"
#include "pde/steady_states.hpp"
#include "protocol/protocol.hpp"
#include "scales/envelope.hpp"

namespace tumble {

class Stepper;

/// One entry for each frame, or for `density` a row for each direction.
struct PdeResult : Means {
  std::vector<double> density;
  Distances distances;       ///< to the target
  std::vector<double> mass;  ///< on the solver's own mesh, which the grid may not cover
  /// About the L1 error of a mesh that is judged by its solution. On a line and in r it is 0 unless
  /// noticeable.
  double mesh_error = 0;
  std::string mesh_cure =
      "Round the potential's kinks, lower its barriers, or raise grid.mesh_cells.";
  // On a plane.
  std::vector<double> polarization;  ///< as the particles have it
  std::int64_t steps = 0;
};

/// A warning, for a result whose `mesh_error` is noticeable.
std::string describe_mesh_error(const PdeResult& result);

/// The frames so far, and all that is needed to go on from there.
struct PdeProgress {
  PdeResult result;
  std::vector<double> state;       ///< empty before the start
  std::size_t cells = 0;           ///< of its mesh, if that is known
  std::optional<Range> span;       ///< likewise, if it stays where it is
  std::optional<PlaneMesh> plane;  ///< in the plane, where `state` is only this rank's part
  double time = 0;
  double next_step = 0;
  Works works;
  double first_energy = 0;  ///< <U> before t = 0
};

struct PdeProblem {
  const Protocol& protocol;
  const Envelope& envelope;
  std::span<const double> frames;
  Grid grid;  ///< of the output
  double tolerance = 1e-8;
  MeshChoice mesh = {};
};

/// All ranks of the communicator make the same calls, and all get the results. If the
/// solver is Interrupted, it is so on all of them. In a potential it starts again whenever its mesh
/// proves too coarse or too narrow.
class PdeSolver {
 public:
  PdeSolver(const Communicator& ranks, const PdeProblem& problem, SteadyStates& steady,
            PdeProgress progress = {});
  ~PdeSolver();
  PdeSolver(const PdeSolver&) = delete;
  PdeSolver& operator=(const PdeSolver&) = delete;

  /// Goes on until the last frame, or until `pause` says so after a step.
  void advance(const std::function<bool()>& pause);

  [[nodiscard]] bool finished() const;
  [[nodiscard]] double fraction_done() const;
  [[nodiscard]] const PdeProgress& progress();

 private:
  [[nodiscard]] Controls effective(Controls controls) const;
  [[nodiscard]] Instant instant(std::size_t piece, double t) const;
  [[nodiscard]] bool many_short_pieces();
  void begin(const Resolution& resolution);
  void set_up();
  void advance_one_step();
  void enter_piece(std::size_t piece);
  void step_towards(double stop);
  void record_frame();
  Sample sample();

  Communicator ranks_;
  PdeProblem problem_;
  bool ever_swims_;
  bool in_a_wave_;
  double highest_energy_;  ///< that a particle can have
  SteadyStates& steady_;
  Refinement refinement_;
  Resolution resolution_;
  std::unique_ptr<Scheme> scheme_;
  std::unique_ptr<Stepper> stepper_;
  std::unique_ptr<Ledger> ledger_;

  std::vector<double> target_;  ///< on the target's grid
  PdeProgress progress_;
  std::size_t piece_ = 0;
  std::vector<Sample> samples_;  ///< after the last steps on this piece
};

/// A problem by itself, in one go.
PdeResult solve_pde(const Communicator& ranks, const PdeProblem& problem);

}  // namespace tumble
