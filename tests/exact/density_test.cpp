#include "exact/density.hpp"

#include "support/support.hpp"

namespace tumble {
namespace {

/// It holds the initial state up to t = 2, stiffens the trap, and moves it at t = 60.
Protocol late_changes(const Model& swimmer, const Controls& initial) {
  Model model = swimmer;
  model.set_movable(true);
  Controls stiffer = initial;
  stiffer[stiffness] *= 2;
  Controls moved = stiffer;
  moved[center] = 1;
  Protocol protocol({model, initial, moved});
  protocol.append_line(1, initial, initial);
  protocol.append_line(2, initial, initial);
  for (int end = 4; end <= 60; end += 2) protocol.append_line(end, stiffer, stiffer);
  return protocol;
}

}  // namespace

TEST(ExactSpectrum, CostsNothingWhileTheEnsembleKeepsItsShape) {
  const auto& [model, initial, target] = reference::swimmers[0].transition;
  const Protocol protocol = late_changes(model, initial);
  const Spectrum::Scales scales{10, 0.33};
  SpectrumTracker tracker(protocol, scales, scales.half_width);
  for (int t = 0; t <= 70; ++t) {
    const double effort = tracker.effort();
    ASSERT_TRUE(tracker.advance(t, scales, HUGE_VAL));
    // The stiffening is forgotten, to 1e-13, after 30.2 relaxation times of 0.55.
    EXPECT_EQ(tracker.changed(), t > 2 && t <= 19) << t;
    EXPECT_EQ(tracker.changed(), tracker.effort() > effort) << t;
  }
}

TEST(ExactDensity, RepeatsAFrameOnlyWhileNothingChanges) {
  for (const std::size_t index : {0, 4}) {  // by Fourier modes, and by Gaussians
    const auto& [model, initial, target] = reference::swimmers[index].transition;
    const std::vector<double> frames{0, 1, 2, 2.1, 50, 55, 60, 60.1, 100, 110};
    const Experiment run(late_changes(model, initial), frames, 40);
    const std::vector<double> all = run.exact().density;
    for (std::size_t i = 1; i < frames.size(); ++i) {
      const std::vector<double> steady =
          steady_density(model, run.protocol.at(frames[i] - 0.01), run.grid).cell_averages;
      const double distance =
          l1_distance(run.grid, std::span(all).subspan(i * steady.size(), steady.size()), steady);
      const double before =
          l1_distance(run.grid, std::span(all).subspan(i * steady.size(), steady.size()),
                      std::span(all).subspan((i - 1) * steady.size(), steady.size()));
      if (frames[i] == 2.1 || frames[i] == 60.1) {
        EXPECT_GT(before, 0.01) << frames[i];
      } else {
        EXPECT_LT(distance, 1e-7) << frames[i];
      }
    }
  }
}

}  // namespace tumble
