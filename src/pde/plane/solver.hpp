// The Fokker-Planck equation in the plane, solved along a protocol by a team of ranks.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "pde/plane/adaptation.hpp"
#include "pde/plane/ledger.hpp"
#include "pde/solver.hpp"

namespace tumble {

/// A steady state, as it is reported. The fields are this rank's part.
struct PlaneView {
  Grid grid;
  PatchField fields;  ///< on that: the density, and the polarization along x and along y
  PlaneMesh mesh;
  PlaneMoments moments;
  double heat_rate;
  MeshFault fault;
};

/// What all problems of one run have in common.
struct PlaneSetting {
  PlaneTeam team;
  MeshChoice choice;
  double most_unknowns = HUGE_VAL;  ///< that there is room for
};

/// All ranks make the same calls. If one is Interrupted, all are.
PlaneView view_steady_state(const PlaneSetting& setting, const Model& model, const Controls& state,
                            const PlaneMesh& first, const Grid& grid);

/// The law of y, x and the direction's angle in a steady state in a potential, on one rank.
SteadyHistogram plane_distribution(const Model& model, const Controls& state,
                                   const PlaneMesh& first);

/// All ranks make the same calls, and all get the means. When its mesh proves too coarse or too
/// narrow, it takes its last steps again on a better one.
class PlaneSolver {
 public:
  /// The target must outlive it. Only this call can be Interrupted, and then is on all ranks.
  PlaneSolver(const PlaneSetting& setting, const PdeProblem& problem, const PlaneMesh& first,
              const PlaneView& target, PdeProgress progress = {});
  ~PlaneSolver();
  PlaneSolver(const PlaneSolver&) = delete;
  PlaneSolver& operator=(const PlaneSolver&) = delete;

  /// Goes on to the next frame, and returns its fields on the output grid; or nothing, if `pause`
  /// says so after some step.
  std::optional<PatchField> advance(const std::function<bool()>& pause);

  [[nodiscard]] bool finished() const {
    return progress_.result.variance.size() == problem_.frames.size();
  }
  [[nodiscard]] double fraction_done() const {
    return finished() ? 1 : progress_.time / problem_.frames.back();
  }
  [[nodiscard]] const PdeProgress& progress() const { return progress_; }

 private:
  [[nodiscard]] Instant instant(std::size_t piece, double t) const;
  [[nodiscard]] PatchField marginals() const;
  void begin(const PlaneMesh& first);
  void note(const MeshFault& fault);
  void take_up(PlaneState state);
  void enter_piece(std::size_t piece);
  void add_work_of_jump();
  Sample sample();
  void stride_towards(double stop, const std::function<bool()>& pause);
  PatchField record_frame();

  PlaneTeam team_;
  PdeProblem problem_;
  const PlaneView& target_;
  Adaptation adaptation_;
  PdeProgress progress_;  ///< as it was after the last stride
  std::unique_ptr<PlaneEquations> equations_;
  std::unique_ptr<Stepper> stepper_;
  std::unique_ptr<PlaneLedger> ledger_;
  std::size_t piece_ = 0;
  std::vector<Sample> samples_;  ///< after the last strides on this piece and mesh
};

}  // namespace tumble
