#include "app/progress_lines.hpp"

#include <cmath>

#include "support/support.hpp"

namespace tumble {
namespace {

using Lines = std::vector<std::pair<double, std::string>>;

/// The lines and their times, by a clock of the test's own.
Lines lines_until(double end, bool terminal,
                  const std::function<std::vector<StageStatus>(double)>& stages_at) {
  ProgressLines progress(terminal, 0);
  Lines lines;
  for (int i = 1; i * ProgressLines::tick < end; ++i) {
    const double now = i * ProgressLines::tick;
    if (const auto line = progress.at(now, stages_at(now))) lines.emplace_back(now, *line);
  }
  return lines;
}

}  // namespace

using testing::AllOf, testing::Contains, testing::Ge, testing::IsEmpty, testing::Le, testing::Not,
    testing::Pair, testing::SizeIs;

TEST(AppProgress, ShowsEveryStageWithinTwoSecondsHoweverLateItBegins) {
  const Lines lines = lines_until(10'010, false, [](double now) -> std::vector<StageStatus> {
    if (now < 5000.1) return {{"planning", 0}};
    if (now < 5002.1) return {{"planning", 0}, {"pilot run", 5000.1}};
    if (now < 10'000.1) return {{"planning", 0}};
    return {{"validating", 10'000.1}};
  });
  EXPECT_THAT(lines[0], Pair(Le(2), "planning: 0:00:01 elapsed"));
  EXPECT_THAT(lines, Contains(Pair(Le(5002.1), HasSubstr("elapsed; pilot run: 0:00:0"))));
  EXPECT_THAT(lines, Contains(Pair(Le(10'002.1), HasSubstr("validating: "))));
}

TEST(AppProgress, IsNotSilentInWorkWithNoNameOrInManyBriefStages) {
  EXPECT_THAT(lines_until(2, false, [](double) { return std::vector<StageStatus>(); }),
              Contains(Pair(Le(2), "working: 0:00:01 elapsed")));
  const auto brief = [](double now) { return std::vector<StageStatus>{{"one", std::floor(now)}}; };
  EXPECT_THAT(lines_until(21, false, brief), SizeIs(10));
}

TEST(AppProgress, KeepsALogShortAndATerminalFresh) {
  const auto sweep = [](double now) {  // each case takes 5 s
    return std::vector<StageStatus>{{"cases", 0}, {"PDE", 5 * std::floor(now / 5)}};
  };
  EXPECT_THAT(lines_until(1.5, false, sweep), IsEmpty());
  EXPECT_THAT(lines_until(1.5, true, sweep), SizeIs(7));
  EXPECT_THAT(lines_until(86'400, false, sweep), SizeIs(AllOf(Ge(288), Le(330))));
}

TEST(AppProgress, GivesTheTimeLeftOnceTheRateIsKnown) {
  const Lines lines = lines_until(5, false, [](double now) {
    return std::vector<StageStatus>{{"work", 0, now / 100, now, WorkLeft::uniform, "some news"}};
  });
  EXPECT_EQ(lines.at(0).second, "work:   1%, 0:00:01 elapsed; some news");
  EXPECT_EQ(lines.at(1).second, "work:   3%, 0:01:37 remaining; some news");
}

TEST(AppProgress, GivesNoPercentageInWorkThatOutlastsItsPlan) {
  const ProgressStage stage("search");
  ProgressLines lines(true, progress_clock());
  const auto line_at = [&](double fraction) {
    stage.report(fraction, WorkLeft::unknown, "news");
    return lines.at(progress_clock(), stages_under_way()).value_or("");
  };
  EXPECT_THAT(line_at(0.5), HasSubstr("search:  50%, "));
  for (const double fraction : {1.0, 0.75})
    EXPECT_THAT(line_at(fraction), AllOf(Not(HasSubstr("%")), HasSubstr("elapsed; news")));
}

}  // namespace tumble
