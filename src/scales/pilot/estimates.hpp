// The scales of an ensemble in a user's potential, from two pilot runs. One ensemble is like the
// real one. The other is hot: all its noise is stronger, so that it finds the real one's far tails.
#pragma once

#include <memory>

#include "scales/estimator.hpp"
#include "scales/pilot/run.hpp"
#include "scales/pilot/well_tracker.hpp"

namespace tumble {

/// The constructor and `under` throw ProtocolError if the particles escape, or meet a place where
/// the potential is not regular.
class PilotEstimates : public Estimator {
 public:
  /// Relaxes both ensembles into a steady state, given that state's landscape and sampler. The
  /// model and the landscape must outlive it. Only what `under` returns has all the estimates.
  PilotEstimates(const Model& model, const Controls& state, const Landscape& landscape,
                 const BoltzmannSampler& sampler);

  /// A copy whose ensembles have followed a protocol from that state up to `end`.
  [[nodiscard]] std::shared_ptr<const Estimator> under(const Protocol& protocol, double end) const;

  [[nodiscard]] Extent at(std::size_t piece, double t) const override;
  [[nodiscard]] std::optional<CurvatureRates> curvatures(double begin, double end) const override;

 private:
  void follow(const Protocol& protocol, double end);
  void allow_for_rare_encounters(const Protocol& protocol, double end);
  void find_support(const Protocol& protocol);

  PilotRun hot_;
  WellTracker tracker_;
  PilotRun usual_;
  Range along_x_;
};

}  // namespace tumble
