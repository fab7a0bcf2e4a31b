#include "run/plan.hpp"

#include "run/small_deck.hpp"

namespace tumble {
namespace {

/// A plan, with the deck and the designs to which it refers.
struct Planned {
  explicit Planned(Deck its_deck, const std::optional<Sampling>& kept = {})
      : deck(std::move(its_deck)) {
    design_protocols(deck, {}, designs);
    plan = make_plan(deck, designs, kept);
  }

  Deck deck;
  Designs designs;
  Plan plan;
};

}  // namespace

using testing::ElementsAre;

TEST(RunPlan, HasAFrameAtEachMultipleAndAtEachEnd) {
  const Planned run(small_deck({"time.end=1", "time.every=0.3"}));
  EXPECT_THAT(run.plan.sampling.frames, ElementsAre(0, 0.3, 0.6, 0.75, 0.9, 1));
}

TEST(RunPlan, DropsAMultipleThatDiffersFromAnEndByRounding) {
  const Planned run(
      small_deck({"time.end=1", "time.every=0.5", "protocols.smooth.duration=0.5000000000000001"}));
  EXPECT_THAT(run.plan.sampling.frames, ElementsAre(0, 0.5000000000000001, 1));
}

TEST(RunPlan, ByDefaultOutlastsTheRelaxationAndEveryProtocol) {
  const Planned brief(small_deck());
  EXPECT_EQ(brief.plan.sampling.frames.back(), 20);
  EXPECT_EQ(brief.plan.sampling.every, 0.2);
  EXPECT_THAT(brief.deck.settings.yaml(), HasSubstr("end: 20"));
  // 37 and two relaxation times, rounded up to a multiple of 2.
  EXPECT_EQ(Planned(small_deck({"protocols.smooth.duration=37"})).plan.sampling.frames.back(), 42);
}

TEST(RunPlan, KeepsTheFramesAndTheGridOfACheckpoint) {
  const Sampling kept{0.5, {0, 0.5, 1}, {50, 30}};
  const Planned run(small_deck(), kept);
  EXPECT_EQ(run.plan.sampling.frames, kept.frames);
  EXPECT_EQ(run.plan.sampling.grid, kept.grid);
}

TEST(RunPlan, RefusesTooManyFramesBeforeItMakesThem) {
  EXPECT_THAT(error_of([] { Planned(small_deck({"time.every=1e-12"})); }),
              HasSubstr("time.every: this gives 2e+13 frames"));
}

TEST(RunPlan, LeavesOutAPdeThatTheModelLacksUnlessTheDeckNamesIt) {
  const std::string text = R"(
model: {type: aoup, dimension: 2}
initial: {stiffness: 1, speed: 1, diffusivity: 1, persistence_time: 1}
target: {stiffness: 2}
protocols: {jump: {type: quench}}
)";
  const Planned run(deck_from(text));
  EXPECT_FALSE(run.deck.run_pde);
  EXPECT_THAT(run.plan.warnings, ElementsAre(HasSubstr("the PDE is left out")));
  EXPECT_THAT(error_of([&] { Planned(deck_from(text, {"solvers=[pde]"})); }),
              HasSubstr("the PDE cannot run"));
}

}  // namespace tumble
