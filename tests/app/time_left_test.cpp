#include "app/progress_lines.hpp"

#include <cmath>

#include "support/support.hpp"

namespace tumble {
namespace {

/// Every estimate that is shown for a stage of 100 s, over the true time left. The last second is
/// left out.
std::vector<double> estimates_over_truth(WorkLeft work_left, double report_every,
                                         const std::function<double(double)>& fraction_at) {
  TimeLeft time_left;
  std::vector<double> ratios;
  for (int i = 1; i < 495; ++i) {
    const double now = 0.2 * i;
    const double reported = report_every * std::floor(now / report_every);
    time_left.observe({"work", 0, fraction_at(reported), reported, work_left});
    if (const auto left = time_left.at(now)) ratios.push_back(*left / (100 - now));
  }
  return ratios;
}

}  // namespace

using testing::AllOf, testing::DoubleNear, testing::Each, testing::Ge, testing::IsEmpty,
    testing::SizeIs;

TEST(AppTimeLeft, IsExactAtASteadyRateHoweverRareTheReports) {
  for (const double every : {0.2, 1.7, 11.0}) {
    EXPECT_THAT(estimates_over_truth(WorkLeft::uniform, every, [](double t) { return t / 100; }),
                AllOf(SizeIs(Ge(200)), Each(DoubleNear(1, 1e-9))));
  }
}

TEST(AppTimeLeft, IsNotMisledByASlowStartOrARestart) {
  // A thousandth in the first 2 s would suggest a stage 20 times as long.
  const auto slow_start = [](double t) { return t < 2 ? t / 2000 : 1 - 0.999 * (100 - t) / 98; };
  const auto anew = [](double t) { return t < 2 ? t / 4 : (t - 2) / 98; };
  for (const auto& fraction : {+slow_start, +anew}) {
    EXPECT_THAT(estimates_over_truth(WorkLeft::uniform, 0.2, fraction),
                AllOf(SizeIs(Ge(400)), Each(DoubleNear(1, 0.15))));
  }
}

TEST(AppTimeLeft, IsWithheldWhileTheRateChangesOrCannotBeKnown) {
  const auto faster = [](double t) { return square(t / 100); };
  const auto slower = [](double t) { return std::sqrt(t / 100); };
  EXPECT_THAT(estimates_over_truth(WorkLeft::uniform, 0.2, faster), IsEmpty());
  EXPECT_THAT(estimates_over_truth(WorkLeft::uniform, 0.2, slower), IsEmpty());
  EXPECT_THAT(estimates_over_truth(WorkLeft::unknown, 0.2, [](double t) { return t / 100; }),
              IsEmpty());
  // The first half of a sweep's cases are the costly ones.
  const auto halves = [](double t) { return t < 95 ? t / 190 : 1 - (100 - t) / 10; };
  EXPECT_THAT(estimates_over_truth(WorkLeft::similar, 0.2, halves), IsEmpty());
}

TEST(AppTimeLeft, IsWithdrawnWhenTheWorkStalls) {
  TimeLeft time_left;
  for (const double t : {0, 1, 2, 3, 4, 5, 6, 7, 8})
    time_left.observe({"work", 0, t / 100, t, WorkLeft::uniform});
  EXPECT_THAT(time_left.at(9), testing::Optional(DoubleNear(91, 1e-9)));
  EXPECT_EQ(time_left.at(11), std::nullopt);
}

}  // namespace tumble
