#include "support/support.hpp"

namespace tumble {

TEST(ExactWork, GoesOnFromAnyTimeToTheReference) {
  for (const auto& change : reference::speed_changes) {
    const Protocol protocol =
        design(change.transition, "minimal_time", {}, change.polynomial_stiffness);
    // Every start of a piece is among these, and so is each of the three jumps.
    std::vector<double> times{0.3 * change.least_time, 0.9 * change.least_time, 50};
    for (std::size_t piece = 0; piece < protocol.pieces(); ++piece) {
      times.push_back(protocol.begin(piece));
    }
    for (const double t : times) {
      EXPECT_THAT(total_mean_work(protocol, ExactSolution(protocol, t).state(t)),
                  near_relative(change.least_time_work, 1e-8))
          << "from t = " << t;
    }
  }
}

TEST(ExactWork, GoesOnFromWithinASmoothPiece) {
  for (const auto& change : reference::speed_changes) {
    const Protocol protocol = design(change.transition, "polynomial", change.duration);
    const double t = 0.437 * change.duration;
    EXPECT_THAT(total_mean_work(protocol, ExactSolution(protocol, t).state(t)),
                near_relative(change.polynomial_work, 1e-9));
  }
}

}  // namespace tumble
