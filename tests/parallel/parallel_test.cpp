// These run on three ranks.
#include "numerics/error.hpp"
#include "numerics/interruption.hpp"
#include "parallel/session.hpp"
#include "parallel/tiling.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(Parallel, SharesCoverTheWholeOnce) {
  const Share whole{5, (1ULL << 40) + 7};
  std::uint64_t next = whole.begin;
  for (int part = 0; part < 7; ++part) {
    const Share share = share_of(whole, part, 7);
    EXPECT_EQ(share.begin, next);
    EXPECT_LE(share.size() - whole.size() / 7, 1U);
    next = share.end;
  }
  EXPECT_EQ(next, whole.end);
  EXPECT_EQ(share_of({0, 2}, 2, 3).size(), 0U);
}

TEST(Parallel, DealingGivesEachRankWhatItWantsWhileItLasts) {
  const Communicator ranks = Session::world();
  const auto rank = static_cast<std::uint64_t>(ranks.rank());
  Share left{100, 118};
  for (const auto& starts : {std::array{100U, 102U, 106U, 112U}, {112U, 113U, 115U, 118U}}) {
    const Share own = ranks.deal(left, 2 * (rank + 1));
    EXPECT_EQ(own.begin, starts[rank]);
    EXPECT_EQ(own.end, starts[rank + 1]);
    EXPECT_EQ(left.begin, starts[3]);
  }
}

TEST(Parallel, LongTransfersAreCutIntoParts) {
  std::size_t total = 0;
  in_parts(5'000'000'000, largest_transfer_bytes, [&](std::size_t offset, int count) {
    EXPECT_EQ(offset, total);
    EXPECT_GT(count, 0);
    total += static_cast<std::size_t>(count);
  });
  EXPECT_EQ(total, 5'000'000'000U);
}

TEST(Parallel, RanksAreArrayedAsTheCellsAllow) {
  const auto array = [](std::size_t across, std::size_t up, std::size_t ranks) {
    const auto [columns, rows] = RankArray::for_cells({across, up}, ranks, 8);
    return std::pair(columns, rows);
  };
  EXPECT_THAT(array(4000, 1000, 1024), testing::Pair(64, 16));
  EXPECT_THAT(array(40, 60, 7), testing::Pair(1, 7));
  EXPECT_THAT(array(20, 30, 1000), testing::Pair(2, 3));
}

TEST(Parallel, EachRankFetchesTheCellsThatItWants) {
  const Communicator ranks = Session::world();
  const Tiling tiling{{2, 1}, {7, 5}};  // which leaves one rank with none
  const auto filled = [&](const Patch& patch) {
    PatchField field{patch, 2};
    patch.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
      field.values[2 * cell] = static_cast<double>(i);
      field.values[2 * cell + 1] = static_cast<double>(j);
    });
    return field;
  };
  const Patch own = tiling.patch_of(ranks.rank());
  const Patch wanted{{static_cast<std::size_t>(ranks.rank()), 6}, {1, 4}};
  EXPECT_EQ(fetch(ranks, filled(own), wanted).values, filled(wanted).values);
  own.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    EXPECT_EQ(tiling.number_of(i, j), (ranks.is_root() ? 0 : 20) + cell);
  });
}

TEST(Parallel, AnErrorOnOneRankReachesAll) {
  const Communicator ranks = Session::world();
  ASSERT_EQ(ranks.size(), 3);
  const auto fail_after_root = [&] {
    if (!ranks.is_root()) throw InputError("from rank " + std::to_string(ranks.rank()));
  };
  EXPECT_THROW(ranks.together(fail_after_root), InputError);
  EXPECT_EQ(error_of([&] { ranks.together(fail_after_root); }), "from rank 1");
}

TEST(Parallel, AllRanksThrowOneTypeAndCanGoOn) {
  const Communicator ranks = Session::world();
  const auto on_last = [&](const auto& error) {
    ranks.collectively([&] {
      if (ranks.sum(std::uint64_t{1}) == 3 && ranks.rank() == 2) throw error;
    });
  };
  EXPECT_THROW(on_last(std::bad_alloc()), std::bad_alloc);
  EXPECT_THROW(on_last(UsageError("of an option")), UsageError);
  EXPECT_THROW(on_last(Interrupted()), Interrupted);
  EXPECT_THROW(on_last(42), std::runtime_error);
  EXPECT_EQ(ranks.sum(std::uint64_t{1}), 3U);
}

TEST(Parallel, TheDistributedPdeAgreesWithTheSerialOne) {
  const auto& change = reference::speed_changes[2];
  const Transition athermal{{1}, {0.5, 5, 0, 0.2}, {0.5, 2, 0, 0.2}};
  for (const Protocol& protocol : {design(change.transition, "polynomial", change.duration),
                                   design(athermal, "polynomial", 2)}) {
    const Experiment run(protocol, {0.2}, 101);
    const PdeResult alone = run.pde();
    const PdeResult together = run.pde(1e-8, Session::world());
    EXPECT_LT(l1_distance(run.grid, alone.density, together.density), 1e-8);
    EXPECT_THAT(together.mean_work[0], near_relative(alone.mean_work[0], 1e-8));
    EXPECT_NEAR(together.mass[0], 1, 1e-11);
  }
}

TEST(Parallel, WorkThatIsInterruptedOnOneRankIsSoOnAll) {
  const Communicator ranks = Session::world();
  const auto on_last = [&] {
    if (ranks.rank() == ranks.size() - 1) throw Interrupted();
  };
  EXPECT_THROW(ranks.together(on_last), Interrupted);
  EXPECT_THROW(ranks.together(on_last), Interrupted);
  EXPECT_THROW(ranks.together([] { throw ProtocolError("key", "its own"); }), ProtocolError);
}

TEST(Parallel, AnOptimizedDesignDoesNotDependOnTheRanks) {
  const Transition transition{{1}, {1, 1, 1, 1}, {2, 1, 1, 1}};
  const OptimizedSettings settings{
      .tolerance = 0.02, .ranges = {Range{0, 4}}, .pieces = 4, .starts = 4};
  const Protocol alone = design(transition, settings);
  const Protocol together = design(settings, {transition, Session::world()});
  EXPECT_EQ(together.duration(), alone.duration());
  EXPECT_EQ(total_mean_work(together), total_mean_work(alone));
}

}  // namespace tumble
