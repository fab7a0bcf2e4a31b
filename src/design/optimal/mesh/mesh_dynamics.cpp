// The optimiser's model of the ensemble in a trap whose force is not linear. It solves the
// Fokker-Planck equation on a coarse mesh, and gets its gradients from the discrete adjoint.
#include <algorithm>
#include <cmath>
#include <utility>

#include "design/optimal/mesh/mesh_stepper.hpp"

namespace tumble {
namespace {

constexpr std::size_t nodes_per_cell = 3;  ///< of the Gauss rule in `Shells`

// The adjoint needs every stage of every step, so memory limits the number of steps. So does the
// time of a search.
constexpr double most_history_bytes = 4e8;
constexpr double history_margin = 6;  ///< Richardson extrapolation alone keeps 3 times the steps
constexpr double most_mesh_steps = 1000;

constexpr double steps_per_relaxation = 0.3;  ///< the fewest; the implicit part is stable anyway
constexpr double fast_deviations = 2;  ///< of a propulsion without a bound, for the stable step

/// The L1 norm of a true density is constant. Ripples on a coarse mesh add a few percent to it.
constexpr double unstable_growth = 2;

/// What all of a task's dynamics share.
struct MeshSetup {
  MeshSetup(const ControlTask& task, const DesignMesh& mesh)
      : equations(task, mesh),
        start(equations.field_of(mesh.initial)),
        target(equations.field_of(mesh.target)),
        nodes{equations.shells().nodes()},
        faces_transposed(equations.face_values().transposed()) {
    for (double& y : nodes[0]) y = mesh.extent.middle + mesh.extent.half_width * y;
    for (std::size_t node = 0; node < nodes_per_cell; ++node) {
      at_nodes[node] = both_parities(equations.shells(), [&](const Shells::Stencils& stencils) {
        return stencils.at_nodes[node];
      });
      from_nodes[node] = at_nodes[node].transposed();
    }
  }

  SplitEquations equations;
  Field start;
  Field target;
  Points nodes;
  PairBand faces_transposed;
  std::array<PairBand, nodes_per_cell> at_nodes;
  std::array<PairBand, nodes_per_cell> from_nodes;
};

class MeshDynamics final : public Dynamics {
 public:
  MeshDynamics(const ControlTask& task, std::shared_ptr<const MeshSetup> setup)
      : task_(task), setup_(std::move(setup)) {}

  Prediction forward(const TimeGrid& time_grid) override {
    stepper_.forward(time_grid.steps());
    Prediction prediction;
    if (!task_.minimizes_time()) prediction.cost = cost(time_grid.costed_steps());
    if (blew_up(time_grid.steps().size())) prediction.cost = NAN;
    if (!task_.settings.tolerance) return prediction;
    for (const std::size_t check_step : time_grid.check_steps())
      prediction.errors.push_back(errors(stepper_.state(check_step)));
    return prediction;
  }

  void backward(const TimeGrid& time_grid, const Prediction& weights,
                std::span<TimeStep> gradient) override {
    const std::span<const TimeStep> steps = time_grid.steps();
    const std::size_t costed_steps = task_.minimizes_time() ? 0 : time_grid.costed_steps().size();
    Field adjoint(equations_.field_size());
    std::vector<double> by_drift(cells_);
    for (std::size_t j = steps.size(); j-- > 0;) {
      for (std::size_t check = 0; check < weights.errors.size(); ++check) {
        if (time_grid.check_steps()[check] == j + 1 && !weights.errors[check].empty())
          add_error_gradient(weights.errors[check], adjoint);
      }
      std::ranges::fill(by_drift, 0);
      const bool counts_propulsion = minimizes_heat_ && j < costed_steps;
      const double work_weight =
          weights.cost * steps[j].length * steps[j].controls[speed] / task_.model().mobility;
      if (j < costed_steps) add_energy_gradient(j, weights.cost, adjoint, gradient[j].controls);
      if (counts_propulsion) add_propulsion_work_gradient(j, j + 1, work_weight, adjoint, by_drift);
      stepper_.step_adjoint(j, steps[j], adjoint, gradient[j], by_drift);
      if (counts_propulsion) {
        add_propulsion_work_gradient(j, j, work_weight, adjoint, by_drift);
        const double v = steps[j].controls[speed];
        const double weight = weights.cost / task_.model().mobility;
        gradient[j].length += weight * v * (v + drift_along_propulsion(j));
        gradient[j].controls[speed] +=
            weight * steps[j].length * (2 * v + drift_along_propulsion(j));
      }
      for (std::size_t i = 0; i < controls_.size(); ++i)
        gradient[j].controls[controls_[i]] += sum_of_products(by_drift, stepper_.drifts(j)[i + 1]);
    }
  }

 private:
  [[nodiscard]] bool blew_up(std::size_t steps) const {
    const auto norm = [&](std::size_t step) {
      double sum = 0;
      for (const Pair& both : std::span(stepper_.state(step) + row_padding, cells_))
        sum += std::abs(both[0]);
      return sum;
    };
    const double most = unstable_growth * norm(0);
    for (std::size_t step = 1; step <= steps; ++step) {
      if (!(norm(step) <= most)) return true;
    }
    return false;
  }

  /// A derivative that is not finite, as that of |x|^p by p at 0, counts as zero.
  static double sum_of_products(std::span<const double> weights, std::span<const double> values) {
    double sum = 0;
    for (std::size_t i = 0; i < weights.size(); ++i)
      sum += std::isnan(values[i]) ? 0 : weights[i] * values[i];
    return sum;
  }

  /// The probabilities that the quadrature nodes stand for, in the first pair of a field.
  [[nodiscard]] Field at_nodes(const Pair* field) const {
    Field values(nodes_per_cell * cells_);
    for (std::size_t node = 0; node < nodes_per_cell; ++node)
      setup_->at_nodes[node].multiply(field + row_padding, &values[node * cells_]);
    return values;
  }

  /// The transpose of `at_nodes`, applied to weights that are a function of the node's index.
  template <typename Weight>
  [[nodiscard]] Field from_nodes(const Weight& weight) const {
    Field sum(cells_);
    Field padded(cells_ + 2 * row_padding);
    Field product(cells_);
    for (std::size_t node = 0; node < nodes_per_cell; ++node) {
      for (std::size_t i = 0; i < cells_; ++i) padded[row_padding + i] = weight(node * cells_ + i);
      setup_->from_nodes[node].multiply(&padded[row_padding], product.data());
      for (std::size_t i = 0; i < cells_; ++i) sum[i] += product[i];
    }
    return sum;
  }

  /// The weight of a pair's even mode in the density, and of its odd mode in the outward surplus.
  [[nodiscard]] Pair share_of(std::size_t pair) const {
    return Pair{pair == 0 ? 1.0 : 0.0, equations_.outward_surplus(pair)};
  }

  [[nodiscard]] std::vector<double> errors(const Pair* state) const {
    Field folded(cells_ + 2 * row_padding);
    for (std::size_t pair = 0; pair < equations_.pairs(); ++pair) {
      const std::ptrdiff_t first = equations_.first(pair);
      for (std::size_t i = 0; i < cells_; ++i)
        folded[row_padding + i] += share_of(pair) * (state[first + i] - setup_->target[first + i]);
    }
    std::vector<double> values;
    for (const Pair& both : at_nodes(folded.data())) {
      values.push_back(matches_directions_ ? (both[0] + both[1]) / 2 : both[0]);
      if (matches_directions_) values.push_back((both[0] - both[1]) / 2);
    }
    return values;
  }

  void add_error_gradient(std::span<const double> weights, Field& adjoint) const {
    const Field folded = from_nodes([&](std::size_t i) {
      if (!matches_directions_) return Pair{weights[i], 0};
      return Pair{weights[2 * i] + weights[2 * i + 1], weights[2 * i] - weights[2 * i + 1]} / 2;
    });
    for (std::size_t pair = 0; pair < equations_.pairs(); ++pair) {
      for (std::size_t i = 0; i < cells_; ++i)
        adjoint[equations_.first(pair) + i] += share_of(pair) * folded[i];
    }
  }

  /// The mean of e . drift over a step, by the trapezoidal rule in time and over the faces.
  [[nodiscard]] double drift_along_propulsion(std::size_t j) const {
    double sum = 0;
    for (std::size_t i = 0; i < cells_; ++i)
      sum += stepper_.drifts(j)[0][i] *
             (stepper_.faces(j)[row_padding + i] + stepper_.faces(j + 1)[row_padding + i])[1];
    return sum * equations_.shells().spacing() / 2;
  }

  /// Adds the gradient of `weight` times `drift_along_propulsion(j)`, but only the term that comes
  /// from the state before step `end`.
  void add_propulsion_work_gradient(std::size_t j, std::size_t end, double weight, Field& adjoint,
                                    std::span<double> by_drift) const {
    const double factor = weight * equations_.shells().spacing() / 2;
    Field padded(cells_ + 2 * row_padding);
    for (std::size_t i = 0; i < cells_; ++i) {
      by_drift[i] += factor * stepper_.faces(end)[row_padding + i][1];
      padded[row_padding + i] = Pair{0, factor * stepper_.drifts(j)[0][i]};
    }
    Field product(cells_);
    setup_->faces_transposed.multiply(&padded[row_padding], product.data());
    for (std::size_t i = 0; i < cells_; ++i) adjoint[row_padding + i] += product[i];
  }

  /// The work is the sum of the jumps of the mean energy between steps, with the initial trap
  /// before the first and the target's after the last. With zero energies in their place, the same
  /// sum is the energy lost during the steps. The heat is that loss plus the propulsion's work.
  double cost(std::span<const TimeStep> steps) {
    const auto beyond = [&](const Controls& c) {
      return Points{minimizes_heat_ ? std::vector<double>(nodes_per_cell * cells_)
                                    : equations_.trap().energies(c, setup_->nodes)};
    };
    energies_ = {beyond(task_.transition.initial)};
    for (const TimeStep& step : steps)
      energies_.push_back(equations_.trap().energies_and_slopes(step.controls, setup_->nodes));
    energies_.push_back(beyond(task_.transition.target));
    masses_.clear();
    double sum = 0;
    for (std::size_t j = 0; j <= steps.size(); ++j) {
      const Field& masses = masses_.emplace_back(at_nodes(stepper_.state(j)));
      for (std::size_t i = 0; i < masses.size(); ++i)
        sum += (energies_[j + 1][0][i] - energies_[j][0][i]) * masses[i][0];
    }
    for (std::size_t j = 0; minimizes_heat_ && j < steps.size(); ++j) {
      const double v = steps[j].controls[speed];
      sum += steps[j].length * v * (v + drift_along_propulsion(j)) / task_.model().mobility;
    }
    return sum;
  }

  /// Adds the gradient of those jumps by the state at the end of step j, and by its controls.
  void add_energy_gradient(std::size_t j, double weight, Field& adjoint,
                           Controls& by_controls) const {
    const Points& own = energies_[j + 1];
    const Field by_state = from_nodes([&](std::size_t i) {
      return Pair{weight * (energies_[j + 2][0][i] - own[0][i]), 0};
    });
    for (std::size_t i = 0; i < cells_; ++i) adjoint[row_padding + i] += by_state[i];
    std::vector<double> lost(masses_[j].size());
    for (std::size_t i = 0; i < lost.size(); ++i)
      lost[i] = weight * (masses_[j][i] - masses_[j + 1][i])[0];
    for (std::size_t i = 0; i < controls_.size(); ++i)
      by_controls[controls_[i]] += sum_of_products(lost, own[i + 1]);
  }

  const ControlTask& task_;
  std::shared_ptr<const MeshSetup> setup_;
  const SplitEquations& equations_ = setup_->equations;
  MeshStepper stepper_{equations_, setup_->start};
  ControlList controls_ = equations_.trap().controls();
  std::size_t cells_ = equations_.shells().cells();
  bool minimizes_heat_ = task_.settings.minimize == Objective::heat;
  bool matches_directions_ = task_.settings.match == Match::state;
  std::vector<Points> energies_;  ///< at the nodes, with their derivatives
  std::vector<Field> masses_;
};

}  // namespace

DynamicsFactory mesh_dynamics(const ControlTask& task, const Fidelity& fidelity) {
  const DesignMesh mesh = design_mesh(task, fidelity);
  const auto setup = std::make_shared<const MeshSetup>(task, mesh);
  const double step_bytes = static_cast<double>(setup->equations.field_size() * sizeof(Pair) *
                                                (2 * MeshStepper::stages + PairBand::width));
  // The swimming is explicit, so a step must not carry a particle across the finest detail.
  const double top_speed = task.largest(speed) * task.model().greatest_propulsion(fast_deviations);
  return {[&task, setup] { return std::make_unique<MeshDynamics>(task, setup); },
          steps_per_relaxation * task.rate + top_speed / mesh.finest,
          std::min(most_history_bytes / (history_margin * step_bytes), most_mesh_steps)};
}

}  // namespace tumble
