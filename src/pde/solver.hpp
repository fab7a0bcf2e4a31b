// The driver of the Fokker-Planck equation, for every discretisation. It follows a protocol from
// frame to frame in strides of one or a few time steps. After each stride it checks the mesh,
// refines it if need be, and integrates the works.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "pde/discretisation.hpp"

namespace tumble {

class Stepper;

/// All ranks of the method's team make the same calls, and all get the means. If the solver is
/// Interrupted, it is so on all of them.
class PdeSolver {
 public:
  /// The method must outlive it.
  PdeSolver(PdeMethod& method, const PdeProblem& problem, PdeProgress progress = {});
  ~PdeSolver();

  /// Goes on until the last frame, or until `pause` says so after a step. A distributed PDE also
  /// returns at each frame, with this rank's part of its fields.
  std::optional<PatchField> advance(const std::function<bool()>& pause);

  [[nodiscard]] std::size_t frames_done() const { return progress_.result.frames(); }
  [[nodiscard]] bool finished() const { return frames_done() == problem_.frames.size(); }
  [[nodiscard]] double fraction_done() const {
    return finished() ? 1 : progress_.time / problem_.frames.back();
  }
  [[nodiscard]] PdeProgress progress() const;

 private:
  void begin(const PdeMesh& mesh);
  void set_up();
  void enter_piece(std::size_t piece);
  [[nodiscard]] Schedule schedule() const;
  [[nodiscard]] FunctionalValues values() const;
  [[nodiscard]] bool at_jump() const;
  void add_work_of_jump();
  [[nodiscard]] double longest_stride() const;
  void take_sample();
  bool take_stride(double stop, const std::function<bool()>& pause);
  std::optional<PatchField> record_frame();

  Communicator ranks_;
  PdeProblem problem_;
  bool ever_swims_ = problem_.protocol.ever_swims();
  bool is_a_wave_;
  PdeProgress progress_;  ///< after the last accepted stride; the stepper has its state
  std::size_t piece_ = 0;
  std::unique_ptr<DiscreteProblem> discrete_;
  TimeStepping stepping_{};
  std::unique_ptr<Stepper> stepper_;
  std::vector<FunctionalSample> samples_;  ///< the last three on this piece and mesh, at most
};

/// Solves a problem in one go. The fields of a distributed PDE are gathered on the root.
PdeResult solve_pde(const Communicator& ranks, const PdeProblem& problem,
                    PdeProgress progress = {});

/// Collective: appends one frame's distributed fields to the root's result.
void gather_fields(const Communicator& ranks, const PatchField& own, const Grid& grid,
                   PdeResult& result);

/// A warning, for a result whose `mesh_error` is noticeable.
std::string describe_mesh_error(const PdeResult& result);

}  // namespace tumble
