// The PDE in one coordinate, x or r, by any `Scheme`.
//
// In a trap that is built in, the envelope is a strict bound, so the mesh follows it and needs no
// check. In a user's potential the mesh is at rest on `Resolution::span`, and is refined by its
// error indicator. A solution costs little, so a better mesh starts again from t = 0.
#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include "pde/axis/refinement.hpp"
#include "pde/solver.hpp"
#include "pde/stepper.hpp"

namespace tumble {
namespace {

/// The steady states that all protocols of one transition share.
struct SteadyStates {
  TargetView target;
  Resolution target_mesh;              ///< in a potential, after refinement
  double target_error;                 ///< on that mesh
  std::vector<double> target_density;  ///< on its grid, unless it depends on a protocol's mesh
  /// The states on meshes that follow the ensemble, by their controls, mesh and half-width.
  std::vector<std::pair<std::tuple<Controls, Resolution, double>, std::vector<double>>> solved;
};

class AxisProblem final : public DiscreteProblem {
 public:
  AxisProblem(const Communicator& ranks, const PdeProblem& problem, SteadyStates& steady)
      : ranks_(ranks), problem_(problem), steady_(steady) {}

  /// A state that is under way keeps its mesh, whatever would be chosen now.
  PdeMesh first_mesh(const PdeMesh& saved) override {
    Resolution mesh = resolution_for(problem_.envelope, problem_.grid, problem_.mesh);
    if (const Resolution* kept = std::get_if<Resolution>(&saved))
      return Resolution{kept->cells, mesh.edges, kept->modes, mesh.first_modes, kept->span};
    return mesh.span ? refinement_.as_fine_as(mesh, steady_.target_mesh) : mesh;
  }

  PdeProgress steady_start(const PdeMesh& mesh) override {
    constexpr double first_step = 1e-2;  // in relaxation times; error control soon corrects it
    const Controls initial = effective(problem_.protocol.transition().initial);
    AxisSteady found{std::get<Resolution>(mesh)};
    if (found.resolution.span) {
      ranks_.together([&] {
        found =
            refinement_.steady_state(initial, problem_.envelope.states().initial, found.resolution);
      });
    } else {
      found.state = steady_state(initial, *make_scheme(model_, found.resolution, ranks_),
                                 found.resolution, problem_.envelope.at(0));
    }
    PdeProgress start{.mesh = found.resolution,
                      .state = std::move(found.state),
                      .next_step = first_step / problem_.envelope.relaxation_rate()};
    start.result.note({std::max(found.error, steady_.target_error)});
    return start;
  }

  void set_mesh(const PdeMesh& mesh) override {
    mesh_ = std::get<Resolution>(mesh);
    scheme_ = make_scheme(model_, mesh_, ranks_);
    functionals_ =
        mesh_.span ? node_functionals(problem_.protocol, *scheme_, extent_of(model_, *mesh_.span))
                   : moment_functionals(model_, *scheme_);
    // Without a mesh of its own or a closed form, the target is solved for on this mesh.
    const Controls target = effective(problem_.protocol.transition().target);
    const Extent& extent = steady_.target.extent;
    const Grid grid = steady_.target.grid.seen_from(extent.middle);
    std::vector<double>& known = steady_.target_density;
    if (known.empty()) known = scheme_->closed_form_density(target, grid);
    target_ = known.empty()
                  ? scheme_->density_on(grid, steady_state(target, *scheme_, mesh_, extent),
                                        extent.half_width)
                  : known;
  }

  Equations& equations() override { return *scheme_; }
  [[nodiscard]] const Functionals& functionals() const override { return *functionals_; }
  TimeStepping time_stepping() override {
    return {problem_.tolerance, mesh_.edges == Edges::smooth, many_short_pieces()};
  }

  [[nodiscard]] Instant instant(std::size_t piece, double t) const override {
    const Extent extent =
        mesh_.span ? extent_of(model_, *mesh_.span) : problem_.envelope.at(piece, t);
    const Controls c = effective(problem_.protocol.at(piece, t));
    const double highest = problem_.envelope.highest_energy();
    return {c, extent.half_width, extent.growth, extent.middle, extent.velocity, highest};
  }

  MeshCheck check_mesh(Vec state) override {
    if (!mesh_.span) return {};
    const ErrorIndicator indicator = scheme_->error_indicator(all_entries(ranks_, state));
    return {{error_shown_by(indicator)}, refinement_.improved(mesh_, indicator)};
  }

  [[nodiscard]] PdeMesh with_more_modes(const ModesFilled& error) const override {
    return refinement_.with_more_modes(mesh_, error);
  }

  [[nodiscard]] std::vector<double> to_save(Vec state) const override {
    return all_entries(ranks_, state);
  }

  std::optional<PatchField> record_frame(const Instant& now, Vec state,
                                         PdeResult& result) override {
    const MeshMoments moments = scheme_->moments(state, MeshMoments().size());
    const PositionMoments about_middle = moments_about(now.middle, now, moments);
    const PositionMoments about_origin = moments_about(0, now, moments);
    result.variance.push_back(about_middle.second - square(about_middle.first));
    result.fourth_moment.push_back(about_origin.fourth);
    result.mean_position.insert(result.mean_position.end(), model_.dimension(), about_origin.first);

    const std::vector<double> whole = all_entries(ranks_, state);
    const auto density_on = [&](const Grid& grid) {
      return scheme_->density_on(grid.seen_from(now.middle), whole, now.half_width);
    };
    const std::vector<double> density = density_on(problem_.grid);
    result.density.reserve(problem_.frames.size() * density.size());
    result.density.insert(result.density.end(), density.begin(), density.end());
    const Grid& grid = steady_.target.grid;
    result.distances.add(grid, grid == problem_.grid ? density : density_on(grid),
                         result.mass.emplace_back(scheme_->mass(whole)), target_);
    return std::nullopt;
  }

 private:
  /// The steady state of a scheme whose mesh spans this extent. It is solved for only once.
  std::vector<double> steady_state(const Controls& controls, const Scheme& scheme,
                                   const Resolution& mesh, const Extent& extent) {
    const std::tuple key(controls, mesh, extent.half_width);
    for (const auto& [other, state] : steady_.solved) {
      if (other == key) return state;
    }
    return steady_.solved.emplace_back(key, scheme.steady_state(controls, extent)).second;
  }

  /// If no particle ever swims, all directions stay alike, and turning could only add rounding
  /// errors. So it is switched off.
  [[nodiscard]] Controls effective(Controls controls) const {
    for (const Control& control : model_.controls) {
      if (control.idle_at_rest() && !ever_swims_)
        controls[control] = control.turning == Turning::rate ? 0 : HUGE_VAL;
    }
    return controls;
  }

  /// A long table forces a step for each row. If those steps are about as short as an explicit
  /// method needs anyway, it is the cheaper one.
  bool many_short_pieces() {
    constexpr std::size_t fewest_pieces = 1000;  // with fewer, either method is quick
    constexpr double implicit_cost = 5;          // of a step, in explicit steps
    constexpr int samples = 64;
    const Protocol& protocol = problem_.protocol;
    const double end = problem_.frames.back();
    const std::size_t pieces = protocol.piece_at(end);
    if (pieces < fewest_pieces) return false;
    const auto fastest_rate = [&](double t) {
      scheme_->set_instant(instant(protocol.piece_at(t), t));
      return scheme_->fastest_rate();
    };
    return stable_steps(end, samples, fastest_rate) < implicit_cost * static_cast<double>(pieces);
  }

  Communicator ranks_;
  const PdeProblem& problem_;
  const Model& model_ = problem_.envelope.model();
  bool ever_swims_ = problem_.protocol.ever_swims();
  SteadyStates& steady_;
  AxisRefinement refinement_{model_, problem_.mesh};
  Resolution mesh_{};
  std::unique_ptr<Scheme> scheme_;
  std::unique_ptr<Functionals> functionals_;
  std::vector<double> target_;  ///< the density on the target's grid
};

class AxisMethod final : public PdeMethod {
 public:
  using PdeMethod::PdeMethod;

  std::unique_ptr<DiscreteProblem> discretise(const PdeProblem& problem) override {
    if (!steady_) {
      SteadyStates found{};  // kept on all ranks, or if one is Interrupted on none
      team().ranks.together([&] {
        const SteadyScales& scales = problem.envelope.states().target;
        found.target = view_of_target(scales, problem.grid, problem.mesh);
        if (!found.target.resolution.span) return;
        const AxisRefinement refinement(problem.envelope.model(), problem.mesh);
        const AxisSteady refined = refinement.steady_state(problem.protocol.transition().target,
                                                           scales, found.target.resolution);
        found.target_mesh = refined.resolution;
        found.target_error = refined.error;
        found.target_density = refined.density_on(found.target.grid);
      });
      steady_ = std::move(found);
    }
    return std::make_unique<AxisProblem>(team().ranks, problem, *steady_);
  }

  /// The heat rate is the propulsion's power, which the driver measures over a short time.
  SteadyResult steady_result(const Envelope& hold, const Grid& grid, double tolerance,
                             const MeshChoice& choice) override {
    constexpr double short_time = 1e-3;  // of the time that a particle takes to cross the ensemble
    const Controls& c = hold.protocol().transition().initial;
    const std::array frames{
        0.0, short_time * square(hold.at(0).spread) / (c[diffusivity] + hold.widest() * c[speed])};
    const Envelope held(hold.protocol(), frames[1], hold.states());
    const PdeResult result =
        solve_pde(team().ranks, {held.protocol(), held, frames, grid, tolerance, choice});
    return {result, result.mean_active_work[1] / frames[1]};
  }

  [[nodiscard]] std::optional<SteadyHistogram> steady_histogram(
      const Envelope& hold, const MeshChoice& choice) const override {
    const AxisSteady found =
        AxisRefinement(hold.model(), choice)
            .steady_state(hold.protocol().transition().initial, hold.states().initial,
                          resolution_for(hold, {}, choice));
    return {{found.scheme->joint_distribution(found.state, found.span()), found.error}};
  }

 private:
  std::optional<SteadyStates> steady_;
};

}  // namespace

std::unique_ptr<PdeMethod> make_axis_method(const PdeTeam& team) {
  return std::make_unique<AxisMethod>(team);
}

}  // namespace tumble
