// The energy and works in a trap that is built in, from a few moments.
#include "numerics/numbers.hpp"
#include "numerics/quadrature.hpp"
#include "pde/ledger.hpp"

namespace tumble {
namespace {

class MomentLedger final : public Ledger {
 public:
  MomentLedger(const Protocol& protocol, const Scheme& scheme)
      : protocol_(protocol),
        model_(protocol.transition().model),
        scheme_(scheme),
        count_(!model_.symmetric() ? MeshMoments().size()
               : model_.harmonic() ? 2
                                   : 4) {}

  [[nodiscard]] Readings read(Vec vector) const override {
    const MeshMoments moments = scheme_.moments(vector, count_);
    return {moments.begin(), moments.end()};
  }

  [[nodiscard]] double energy(const Instant& instant, const Readings& readings) const override {
    return instant.controls[stiffness] *
           energy_per_stiffness(instant, instant.controls[center], readings);
  }

  [[nodiscard]] double work_of_jump(const Instant& instant, std::size_t piece,
                                    const Readings& readings) const override {
    const Controls before = protocol_.before(piece);
    const double after = energy_per_stiffness(instant, instant.controls[center], readings);
    return protocol_.jump(stiffness, piece) * after +
           before[stiffness] * (after - energy_per_stiffness(instant, before[center], readings));
  }

  [[nodiscard]] Works works_along(const SampleCurve& curve, const Schedule& schedule,
                                  std::size_t piece) const override {
    const double step = curve.end - curve.begin;
    const bool brief = step < 1e-4 * curve.begin && protocol_.terms(piece) <= 4;
    Works works;
    for (const auto& [u, weight] : brief ? gauss_rule<3>() : gauss_rule<8>()) {
      const double t = curve.begin + u * step;
      const Instant now = schedule(t);
      const Controls& c = now.controls;
      const Readings readings = curve.at(t);
      const Powers x = powers_about(c[center], now, readings);
      works.trap += weight * step * protocol_.slope(stiffness, piece, t) *
                    model_.energy_per_stiffness(x.second, x.fourth);
      works.trap -= weight * step * protocol_.slope(center, piece, t) * c[stiffness] *
                    model_.force_per_stiffness(x.first, x.third);

      // The mean of e by itself is always 0.
      const double width = now.half_width;
      const double offset = now.middle - c[center];
      const double e_x = width * readings[MeshMoments::e_y];
      const double e_x3 = width * square(width) * readings[MeshMoments::e_y3] +
                          3 * offset * (square(width) * readings[MeshMoments::e_y2] + offset * e_x);
      works.propulsion +=
          weight * step * c[speed] *
          (c[speed] / model_.mobility - c[stiffness] * model_.force_per_stiffness(e_x, e_x3));
    }
    return works;
  }

 private:
  [[nodiscard]] double energy_per_stiffness(const Instant& instant, double trap_center,
                                            const Readings& readings) const {
    const Powers x = powers_about(trap_center, instant, readings);
    return model_.energy_per_stiffness(x.second, x.fourth);
  }

  const Protocol& protocol_;
  const Model& model_;
  const Scheme& scheme_;
  std::size_t count_;  ///< of the moments that are needed
};

}  // namespace

std::unique_ptr<Ledger> ledger_of_moments(const Protocol& protocol, const Scheme& scheme) {
  return std::make_unique<MomentLedger>(protocol, scheme);
}

}  // namespace tumble
