#include "pde/work.hpp"

#include "numerics/numbers.hpp"
#include "numerics/quadrature.hpp"

namespace tumble {
namespace {

/// Hermite's polynomial through the samples of one moment, in Newton's form.
class MomentCurve {
 public:
  MomentCurve(std::span<const MomentSample> samples, std::size_t moment)
      : terms_(2 * samples.size()) {
    for (std::size_t i = 0; i < terms_; ++i) {
      times_[i] = samples[i / 2].time;
      differences_[i] = samples[i / 2].values[moment];
    }
    for (std::size_t order = 1; order < terms_; ++order) {
      for (std::size_t i = terms_ - 1; i >= order; --i) {
        differences_[i] = order == 1 && i % 2 == 1 ? samples[i / 2].rates[moment]
                                                   : (differences_[i] - differences_[i - 1]) /
                                                         (times_[i] - times_[i - order]);
      }
    }
  }

  double operator()(double t) const {
    double value = 0;
    for (std::size_t i = terms_; i-- > 0;) value = differences_[i] + (t - times_[i]) * value;
    return value;
  }

 private:
  std::size_t terms_;
  std::array<double, 6> times_{};
  std::array<double, 6> differences_{};
};

}  // namespace

double energy_per_stiffness(const Model& model, double half_width, const MeshMoments& moments) {
  const double width2 = square(half_width);
  return model.energy_per_stiffness(width2 * moments[MeshMoments::y2],
                                    square(width2) * moments[MeshMoments::y4]);
}

Works works_in_last_step(std::span<const MomentSample> samples, const Protocol& protocol,
                         std::size_t piece, const Envelope& envelope) {
  const double begin = samples[samples.size() - 2].time;
  const double step = samples.back().time - begin;
  // A much shorter step before this one would only magnify the solution's error.
  if (begin - samples[0].time < step / 4) samples = samples.last(2);
  const MomentCurve y2(samples, MeshMoments::y2);
  const MomentCurve y4(samples, MeshMoments::y4);
  const MomentCurve e_y(samples, MeshMoments::e_y);
  const MomentCurve e_y3(samples, MeshMoments::e_y3);
  const Model& model = protocol.transition().model;
  const bool brief = step < 1e-4 * begin && protocol.terms(piece) <= 4;
  Works works;
  for (const auto& [u, weight] : brief ? gauss_rule<3>() : gauss_rule<8>()) {
    const double t = begin + u * step;
    const double width = envelope.at(piece, t).half_width;
    const Controls c = protocol.at(piece, t);
    works.trap += weight * step * protocol.slope(stiffness, piece, t) *
                  energy_per_stiffness(model, width, {y2(t), 0, y4(t)});
    const double pull =
        c[stiffness] * model.force_per_stiffness(width * e_y(t), width * square(width) * e_y3(t));
    works.propulsion += weight * step * c[speed] * (c[speed] / model.mobility - pull);
  }
  return works;
}

}  // namespace tumble
