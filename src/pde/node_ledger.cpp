// The energy and works in a user's potential, from the probability at many places.
#include <algorithm>
#include <cmath>

#include "numerics/quadrature.hpp"
#include "pde/ledger.hpp"

namespace tumble {
namespace {

/// Those with a noticeable probability, and the tails that fall steadily from them. Errors in the
/// empty part of a mesh ripple, or are level.
std::vector<bool> occupied_nodes(std::span<const double> masses) {
  constexpr double noticeable = 1e-7;  // of the largest probability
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

class NodeLedger final : public Ledger {
 public:
  NodeLedger(const Protocol& protocol, const Scheme& scheme, const Instant& mesh)
      : protocol_(protocol),
        model_(protocol.transition().model),
        scheme_(scheme),
        temperature_(protocol.scale()[diffusivity] / model_.mobility),
        nodes_{scheme.nodes()} {
    for (double& node : nodes_[0]) node = mesh.middle + mesh.half_width * node;
  }

  [[nodiscard]] Readings read(Vec vector) const override { return scheme_.at_nodes(vector); }

  [[nodiscard]] double energy(const Instant& instant, const Readings& readings) const override {
    return mean_of(model_.energies(instant.controls, nodes_), readings.data(),
                   reached(instant.controls, readings));
  }

  [[nodiscard]] double work_of_jump(const Instant& instant, std::size_t piece,
                                    const Readings& readings) const override {
    const Controls before = protocol_.before(piece);
    return mean_of(change(before, instant.controls), readings.data(), reached(before, readings));
  }

  /// The trap's is integrated by parts, so it needs no derivative by any control.
  [[nodiscard]] Works works_along(const SampleCurve& curve, const Schedule& schedule,
                                  std::size_t piece) const override {
    const double step = curve.end - curve.begin;
    const bool trap_varies = protocol_.trap_varies(piece);
    const Controls first = schedule(curve.begin).controls;
    const Controls last = schedule(curve.end).controls;
    const Readings at_end = curve.at(curve.end);
    const std::vector<std::size_t> counted = reached(last, at_end);
    Works works;
    if (trap_varies) works.trap = mean_of(change(first, last), at_end.data(), counted);
    std::vector<double> slopes;
    for (const auto& [u, weight] :
         protocol_.is_constant(piece) ? gauss_rule<3>() : gauss_rule<8>()) {
      const double t = curve.begin + u * step;
      const Controls c = schedule(t).controls;
      if (trap_varies)
        works.trap -= weight * step * mean_of(change(first, c), curve.rates_at(t).data(), counted);
      if (c[speed] == 0) continue;
      if (trap_varies || slopes.empty()) slopes = model_.potential()->gradients(c, nodes_)[0];
      works.propulsion +=
          weight * step * c[speed] *
          (c[speed] / model_.mobility - mean_of(slopes, &curve.at(t)[slopes.size()], counted));
    }
    return works;
  }

 private:
  static double mean_of(const std::vector<double>& values, const double* weights,
                        const std::vector<std::size_t>& counted) {
    double sum = 0;
    for (const std::size_t node : counted) sum += values[node] * weights[node];
    return sum;
  }

  /// The nodes that are not far up a wall, under the controls that have led to these readings. Only
  /// numerical errors are there, which the wall's energy would magnify.
  [[nodiscard]] std::vector<std::size_t> reached(const Controls& c,
                                                 const Readings& readings) const {
    constexpr double spare_height = 100;  // in kT
    const std::vector<double> energies = model_.energies(c, nodes_);
    const std::vector<bool> occupied = occupied_nodes(std::span(readings).first(energies.size()));
    Range range = empty_range;
    for (std::size_t node = 0; node < energies.size(); ++node) {
      if (occupied[node]) range.cover({energies[node], energies[node]});
    }
    const double top = range.max + 3 * range.width() + spare_height * temperature_;
    std::vector<std::size_t> counted;
    for (std::size_t node = 0; node < energies.size(); ++node) {
      if (energies[node] <= top) counted.push_back(node);
    }
    return counted;
  }

  [[nodiscard]] std::vector<double> change(const Controls& from, const Controls& to) const {
    return model_.potential()->changes(from, to, nodes_);
  }

  const Protocol& protocol_;
  const Model& model_;
  const Scheme& scheme_;
  double temperature_;
  Points nodes_;
};

}  // namespace

std::unique_ptr<Ledger> ledger_of_nodes(const Protocol& protocol, const Scheme& scheme,
                                        const Instant& mesh) {
  return std::make_unique<NodeLedger>(protocol, scheme, mesh);
}

}  // namespace tumble
