#include "run/stages.hpp"

#include <set>

#include "numerics/progress_stage.hpp"
#include "output/checkpoint.hpp"
#include "output/record_io.hpp"
#include "run/checkpoint_contents.hpp"
#include "run/small_deck.hpp"
#include "run/walltime.hpp"
#include "support/temporary_folder.hpp"

namespace tumble {
namespace {

std::set<std::string> stages_seen;

bool note_stages() {
  std::string names;
  for (const StageStatus& stage : stages_under_way()) names += "/" + stage.name;
  stages_seen.insert(names);
  return false;
}

/// The stages that are under way in the long loops of a run.
std::set<std::string> stages_of_run(const std::string& text) {
  const TemporaryFolder folder;
  Deck deck = deck_from(text);
  stages_seen.clear();
  interrupt_when(note_stages);
  EXPECT_TRUE(run_deck(deck, folder / "result.h5", {}, {}));
  interrupt_when(nullptr);
  return stages_seen;
}

/// Expects the same values in all datasets, in these groups and in all below them.
void expect_same_datasets(const Group& found, const Group& wanted) {
  for (const Dataset& dataset : wanted.datasets)
    EXPECT_EQ(found.dataset(dataset.name).values, dataset.values) << dataset.name;
  for (const Group& child : wanted.groups) expect_same_datasets(found.group(child.name), child);
}

}  // namespace

using testing::AllOf, testing::Contains, testing::Not;

TEST(RunStages, NameEveryLongLoopOfARun) {
  const std::string rest = R"(
initial: {stiffness: 1, speed: 1, diffusivity: 1, tumble_rate: 1}
target: {stiffness: 2}
protocols: {p: {type: quench, response_time: 0.1}}
time: {end: 1, every: 0.5}
particles: {count: 100}
)";
  EXPECT_THAT(stages_of_run(rest),
              AllOf(Not(Contains("")), Contains("/designing p"), Contains("/planning"),
                    Contains("/validating p/exact density")));
  EXPECT_THAT(stages_of_run("model: {trap: {potential: stiffness*x^2/2}}" + rest),
              AllOf(Not(Contains("")), Contains("/planning/pilot run"),
                    Contains("/PDE/refining a steady state")));
}

TEST(RunStages, ResumeFromEveryCheckpointWithTheSameParticles) {
  const TemporaryFolder folder;
  const std::vector<std::string> settings{"time.end=1", "time.every=0.5", "particles.count=5000",
                                          "particles.store=3"};
  const auto run = [&](const char* name) {
    Deck deck = small_deck(settings);
    return run_deck(deck, folder / name, {.resume = true}, {});
  };
  ASSERT_TRUE(run("unbroken.h5"));

  const ScopedWalltime walltime(0.1);  // so it stops whenever it has something to save
  const Deck deck = small_deck(settings);
  int stops = 0;
  for (; !run("resumed.h5"); ++stops) {
    ASSERT_LT(stops, 1000);
    const Group saved = read_checkpoint(checkpoint_path(folder / "resumed.h5"));
    expect_same_datasets(to_record(run_state_from(saved, deck), deck), saved);
  }
  EXPECT_GT(stops, 0);

  const auto particles_of = [&](const char* name) {
    return read_record(folder / name).group("protocols").group("smooth").group("particles");
  };
  expect_same_datasets(particles_of("resumed.h5"), particles_of("unbroken.h5"));
}

}  // namespace tumble
