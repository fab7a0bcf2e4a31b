#include "support/support.hpp"

namespace tumble {

TEST(ScalesMomentBounds, GrowAsTheySayWhereTheSpeedReverses) {
  const Protocol protocol =
      design_by_formula({{1}, {1, 2, 1, 1}, {1, 2, 1, 1}}, 20, {"", "2*cos(3*t)"});
  const Envelope envelope(protocol, 20);
  for (int i = 1; i < 2000; ++i) {
    const double t = 0.01 * i;
    const double change = envelope.at(t + 1e-6).half_width - envelope.at(t - 1e-6).half_width;
    ASSERT_NEAR(change / 2e-6, envelope.at(t).growth, 1e-5) << t;
  }
}

TEST(ScalesMomentBounds, RefuseAnEnsembleThatEscapes) {
  Transition transition = reference::passive_stiffening;
  transition.model.trap = QuarticTrap{1};
  const Protocol inverted = design_by_formula(transition, 1, {"-3"});
  EXPECT_THAT(error_of([&] { Envelope(inverted, 1); }), HasSubstr("grows without bound"));
}

}  // namespace tumble
