// The energy and works in a user's potential, from the probability at many places.
#include <numeric>

#include "numerics/quadrature.hpp"
#include "pde/ledger.hpp"

namespace tumble {
namespace {

class NodeLedger final : public Ledger {
 public:
  NodeLedger(const Protocol& protocol, const Scheme& scheme, const Instant& mesh)
      : protocol_(protocol),
        model_(protocol.transition().model),
        scheme_(scheme),
        nodes_{scheme.nodes()} {
    for (double& node : nodes_[0]) node = mesh.middle + mesh.half_width * node;
  }

  [[nodiscard]] Readings read(Vec vector) const override { return scheme_.at_nodes(vector); }

  [[nodiscard]] double energy(const Instant& instant, const Readings& readings) const override {
    return mean_of(model_.energies(instant.controls, nodes_), readings.data());
  }

  [[nodiscard]] double work_of_jump(const Instant& instant, std::size_t piece,
                                    const Readings& readings) const override {
    return mean_of(change(protocol_.before(piece), instant.controls), readings.data());
  }

  /// The trap's is integrated by parts, so it needs no derivative by any control.
  [[nodiscard]] Works works_along(const SampleCurve& curve, const Schedule& schedule,
                                  std::size_t piece) const override {
    const double step = curve.end - curve.begin;
    const bool trap_varies = protocol_.trap_varies(piece);
    const Controls first = schedule(curve.begin).controls;
    Works works;
    if (trap_varies)
      works.trap = mean_of(change(first, schedule(curve.end).controls), curve.at(curve.end).data());
    std::vector<double> slopes;
    for (const auto& [u, weight] :
         protocol_.is_constant(piece) ? gauss_rule<3>() : gauss_rule<8>()) {
      const double t = curve.begin + u * step;
      const Controls c = schedule(t).controls;
      if (trap_varies)
        works.trap -= weight * step * mean_of(change(first, c), curve.rates_at(t).data());
      if (c[speed] == 0) continue;
      if (trap_varies || slopes.empty()) slopes = model_.potential()->gradients(c, nodes_)[0];
      works.propulsion +=
          weight * step * c[speed] *
          (c[speed] / model_.mobility - mean_of(slopes, &curve.at(t)[slopes.size()]));
    }
    return works;
  }

 private:
  static double mean_of(const std::vector<double>& values, const double* weights) {
    return std::inner_product(values.begin(), values.end(), weights, 0.0);
  }

  [[nodiscard]] std::vector<double> change(const Controls& from, const Controls& to) const {
    return model_.potential()->changes(from, to, nodes_);
  }

  const Protocol& protocol_;
  const Model& model_;
  const Scheme& scheme_;
  Points nodes_;
};

}  // namespace

std::unique_ptr<Ledger> ledger_of_nodes(const Protocol& protocol, const Scheme& scheme,
                                        const Instant& mesh) {
  return std::make_unique<NodeLedger>(protocol, scheme, mesh);
}

}  // namespace tumble
