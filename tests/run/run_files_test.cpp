#include "run/run_files.hpp"

#include "output/checkpoint.hpp"
#include "output/record_io.hpp"
#include "run/small_deck.hpp"
#include "support/temporary_folder.hpp"

namespace tumble {

class RunEarlierFiles : public testing::Test {
 protected:
  RunFiles open(const RunOptions& options) { return {deck, result, options, {}}; }

  std::string refusal(const RunOptions& options) {
    return error_of([&] { open(options); });
  }

  void leave_checkpoint(const RunOptions& options = {}) {
    RunFiles files = open(options);
    files.partial().start_hdf5();
    files.save_checkpoint({"", {{"mark", 0.5}}});
  }

  void leave_result() {
    RunFiles files = open({});
    files.partial().start_hdf5();
    files.partial().edit_hdf5([&](hid_t file) {
      write_record(file, {"", {{"identity", files.identity()}}});
    });
    files.publish();
  }

  TemporaryFolder folder;
  std::filesystem::path result = folder / "result.h5";
  Deck deck = small_deck();
};

TEST_F(RunEarlierFiles, ResumingNothingIsAFreshStart) {
  RunFiles files = open({.resume = true});
  EXPECT_FALSE(files.already_done());
  EXPECT_FALSE(files.take_checkpoint());
}

TEST_F(RunEarlierFiles, ACheckpointIsResumedOrDiscardedOnlyOnRequest) {
  leave_checkpoint();
  EXPECT_THAT(refusal({}), HasSubstr("an unfinished run has left this checkpoint"));
  EXPECT_EQ(open({.resume = true}).take_checkpoint().value().attribute<double>("mark"), 0.5);
  open({.resume = true}).discard_foreign_checkpoint();
  EXPECT_TRUE(exists(checkpoint_path(result)));
  open({.overwrite = true}).discard_foreign_checkpoint();
  EXPECT_FALSE(exists(checkpoint_path(result)));
}

TEST_F(RunEarlierFiles, ACheckpointOfAnotherDeckIsRefused) {
  leave_checkpoint();
  deck = small_deck({"particles.seed=7"});
  EXPECT_THAT(refusal({.resume = true}),
              HasSubstr("of another deck:\n  particles.seed was 1, and is now 7"));
}

TEST_F(RunEarlierFiles, AResultIsDoneOnlyForItsOwnDeck) {
  leave_result();
  EXPECT_THAT(refusal({}), HasSubstr("the file exists. Add --overwrite"));
  EXPECT_TRUE(open({.resume = true}).already_done());
  EXPECT_FALSE(open({.overwrite = true, .resume = true}).already_done());
  deck = small_deck({"particles.seed=7"});
  EXPECT_THAT(refusal({.resume = true}), HasSubstr("is the result of another deck"));
}

TEST_F(RunEarlierFiles, ACheckpointRemembersThatItsRunMayOverwrite) {
  leave_result();
  leave_checkpoint({.overwrite = true});
  RunFiles files = open({.resume = true});
  EXPECT_FALSE(files.already_done());
  files.publish();
  EXPECT_FALSE(read_record(result).attributes.contains("identity"));
  EXPECT_FALSE(exists(checkpoint_path(result)));
}

}  // namespace tumble
