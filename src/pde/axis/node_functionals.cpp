// In a user's potential, the functionals are the probabilities p_i at the nodes of a quadrature
// rule. The trap's work from t0 to t1 is integrated by parts, so it needs no derivative of U by any
// control. With dU(t) = U(t) - U(t0), it is
//
//   sum_i dU_i(t1) p_i(t1) - integral of sum_i dU_i(t) dp_i/dt dt.
#include <algorithm>

#include "pde/axis/scheme.hpp"

namespace tumble {
namespace {

/// The nodes with a noticeable probability, and the tails that fall steadily from them. That tells
/// a real tail from the errors in the empty part of a mesh, which ripple or are level.
std::vector<bool> occupied_nodes(std::span<const double> masses) {
  // As parts of the largest probability: above the errors of the time steps, and near rounding.
  constexpr double noticeable = 1e-7;
  constexpr double negligible = 1e-14;
  const double largest = std::ranges::max(masses);
  std::vector<bool> occupied(masses.size());
  const auto follow = [&](std::size_t from, std::size_t to) {
    const bool in_tail =
        occupied[from] && masses[to] < masses[from] && masses[to] > negligible * largest;
    occupied[to] = occupied[to] || in_tail || masses[to] > noticeable * largest;
  };
  for (std::size_t node = 1; node < masses.size(); ++node) follow(node - 1, node);
  for (std::size_t node = masses.size() - 1; node > 0; --node) follow(node, node - 1);
  return occupied;
}

class NodeFunctionals final : public Functionals {
 public:
  NodeFunctionals(const Protocol& protocol, const Scheme& scheme, const Extent& mesh)
      : model_(protocol.transition().model),
        potential_(*model_.potential()),
        scheme_(scheme),
        temperature_(protocol.scale()[diffusivity] / model_.mobility),
        nodes_{scheme.nodes()} {
    for (double& node : nodes_[0]) node = mesh.middle + mesh.half_width * node;
  }

  [[nodiscard]] FunctionalValues of(Vec vector) const override { return scheme_.at_nodes(vector); }

  [[nodiscard]] double energy(const Instant& now, const FunctionalValues& values) const override {
    return sum_over(accessible(now.controls, values), model_.energies(now.controls, nodes_),
                    values.data());
  }

  [[nodiscard]] double work_of_jump(const Controls& before, const Instant& now,
                                    const FunctionalValues& values) const override {
    return sum_over(accessible(before, values), potential_.changes(before, now.controls, nodes_),
                    values.data());
  }

  [[nodiscard]] Power power_during(const Stride& stride) const override {
    const bool trap_varies = stride.protocol.trap_varies(stride.piece);
    const Controls first = stride.instant(stride.begin).controls;
    const Controls last = stride.instant(stride.end).controls;
    const FunctionalValues at_end = stride.functionals.at(stride.end);
    const std::vector<std::size_t> counted = accessible(last, at_end);
    const double boundary_term =
        trap_varies ? sum_over(counted, potential_.changes(first, last, nodes_), at_end.data()) : 0;
    const auto add_power = [=, this, &stride, slopes = std::vector<double>()](
                               double t, double weight, Works& sum) mutable {
      const Controls c = stride.instant(t).controls;
      if (trap_varies)
        sum.trap -= weight * sum_over(counted, potential_.changes(first, c, nodes_),
                                      stride.functionals.rates_at(t).data());
      if (c[speed] == 0) return;
      if (trap_varies || slopes.empty()) slopes = potential_.gradients(c, nodes_)[0];
      sum.propulsion += weight * c[speed] *
                        (c[speed] / model_.mobility -
                         sum_over(counted, slopes, &stride.functionals.at(t)[slopes.size()]));
    };
    // Under constant controls the power is Hermite's quintic, which 3 nodes integrate exactly.
    return {add_power, stride.protocol.is_constant(stride.piece), boundary_term};
  }

 private:
  static double sum_over(const std::vector<std::size_t>& nodes, const std::vector<double>& values,
                         const double* weights) {
    double sum = 0;
    for (const std::size_t node : nodes) sum += values[node] * weights[node];
    return sum;
  }

  /// The nodes that are not far up a wall, under the controls that have shaped the state. There are
  /// only numerical errors further up, which the wall's energy would magnify.
  [[nodiscard]] std::vector<std::size_t> accessible(const Controls& c,
                                                    const FunctionalValues& values) const {
    // Nodes count up to this far above the occupied ones, where Boltzmann's factor is below 1e-43.
    constexpr double spare_ranges = 3;    // of the occupied energies
    constexpr double spare_height = 100;  // in kT
    const std::vector<double> energies = model_.energies(c, nodes_);
    const std::vector<bool> occupied = occupied_nodes(std::span(values).first(energies.size()));
    Range range = empty_range;
    for (std::size_t node = 0; node < energies.size(); ++node) {
      if (occupied[node]) range.cover({energies[node], energies[node]});
    }
    const double top = range.max + spare_ranges * range.width() + spare_height * temperature_;
    std::vector<std::size_t> counted;
    for (std::size_t node = 0; node < energies.size(); ++node) {
      if (energies[node] <= top) counted.push_back(node);
    }
    return counted;
  }

  const Model& model_;
  const PotentialTrap& potential_;
  const Scheme& scheme_;
  double temperature_;
  Points nodes_;
};

}  // namespace

std::unique_ptr<Functionals> node_functionals(const Protocol& protocol, const Scheme& scheme,
                                              const Extent& mesh) {
  return std::make_unique<NodeFunctionals>(protocol, scheme, mesh);
}

}  // namespace tumble
