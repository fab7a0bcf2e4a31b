#include "support/traps.hpp"

namespace tumble {

namespace {

/// dm/dt = -mu k (m - c) by the classical Runge-Kutta method, apart from the code under test.
double last_mean(const Protocol& protocol) {
  const Transition& transition = protocol.transition();
  double mean = transition.initial[center];
  for (std::size_t piece = 0; piece < protocol.last_piece(); ++piece) {
    constexpr int steps = 2000;
    const double h = (protocol.end(piece) - protocol.begin(piece)) / steps;
    const auto rate = [&](double elapsed, double m) {
      const Controls c = protocol.after(piece, elapsed);
      return -transition.model.relaxation_rate(c) * (m - c[center]);
    };
    for (int i = 0; i < steps; ++i) {
      const double k1 = rate(i * h, mean);
      const double k2 = rate((i + 0.5) * h, mean + h / 2 * k1);
      const double k3 = rate((i + 0.5) * h, mean + h / 2 * k2);
      mean += h / 6 * (k1 + 2 * k2 + 2 * k3 + rate((i + 1) * h, mean + h * k3));
    }
  }
  return mean;
}

}  // namespace

TEST(DesignTransport, DoesTheWorksOfTheClosedForms) {
  for (const auto& [mobility, k, duration, way] :
       {std::array{1.0, 1.0, 1.0, 5.0}, {0.7, 2.3, 0.4, -3.0}, {2.0, 3.0, 500.0, 40.0}}) {
    const Transition transition =
        with_centers({{mobility}, {k, 2, 0.6, 0.9}, {k, 2, 0.6, 0.9}}, 2, 2 + way);
    const double rate = mobility * k;
    const std::string cheapest =
        fmt::format("2 + ({})*(1 + {}*t)/{}", way, rate, 2 + rate * duration);
    EXPECT_THAT(total_mean_work(design_by_names(transition, duration, {{"center", cheapest}})),
                near_relative(k * square(way) / (2 + rate * duration), 1e-8));
    const double arriving = square(way) / (mobility * duration);
    EXPECT_THAT(total_mean_work(design(transition, "minimal_work", duration)),
                near_relative(arriving, 1e-7));
    EXPECT_THAT(total_mean_work(design(transition, "polynomial", duration)),
                near_relative(10 * arriving / 7, 1e-7));
  }
}

TEST(DesignTransport, ArrivesWhileTheSpeedChangesAndTheStiffnessPassesZero) {
  const Transition slowing = with_centers({{1}, {0.5, 5, 1, 0.2}, {0.5, 0.5, 1, 0.2}}, -1, 4);
  const Transition quickening = with_centers({{1}, {0.5, 0.5, 1, 0.2}, {0.5, 2, 1, 0.2}}, -1, 4);
  for (const Protocol& protocol :
       {design(slowing, "polynomial", 3.4), design(quickening, "polynomial", 5.6),
        design(quickening, "minimal_work", 4), design(slowing, "minimal_work", 2.9, Range{0, 2}),
        design(slowing, "minimal_work", 10)}) {
    EXPECT_NEAR(last_mean(protocol), 4, 1e-7);
    EXPECT_LT(miss_in_eight_moments(protocol), 1e-6);
  }
  EXPECT_LT(arrival_distance(design(slowing, "polynomial", 3.4)), 1e-6);

  // The works add, exactly if the stiffness keeps away from zero.
  for (const auto& [last_speed, excess] : {std::pair{4.0, 1e-7}, {0.5, 1e-2}}) {
    Transition both = slowing;
    both.target[speed] = last_speed;
    const double in_place = total_mean_work(design(with_centers(both, 0, 0), "minimal_work", 10));
    EXPECT_THAT(total_mean_work(design(both, "minimal_work", 10)) - in_place,
                near_relative(2.5, excess));
  }
}

TEST(DesignTransport, IsRefusedWhereThereIsNone) {
  const Transition transition = with_centers({{1}, {1, 2, 1, 1}, {1, 2, 1, 1}}, 0, 1);
  EXPECT_THAT(error_of([&] {
                design(transition, "minimal_time", {}, Range{0, 2});
              }),
              HasSubstr("cannot move the center"));
  EXPECT_THAT(error_of([&] {
                design(transition, "polynomial", {}, Range{0, 2});
              }),
              HasSubstr("no protocol is the shortest"));
  EXPECT_THAT(error_of([&] {
                design(in_potential("k*x^2", {{"k", 1}}), "polynomial", 1);
              }),
              HasSubstr("a control named 'stiffness'"));
}

}  // namespace tumble
