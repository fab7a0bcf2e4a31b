#include "run/file_header.hpp"

#include "run/small_deck.hpp"

namespace tumble {

TEST(RunIdentity, IgnoresSettingsThatChangeNoResult) {
  EXPECT_EQ(identity_of(small_deck({"output.file=other.h5", "grid.ranks=2"})),
            identity_of(small_deck()));
}

TEST(RunIdentity, IsTheSameWhetherADefaultIsWrittenOrNot) {
  EXPECT_EQ(identity_of(small_deck({"particles.seed=1"})), identity_of(small_deck()));
}

TEST(RunIdentity, NamesEachSettingThatHasChanged) {
  const std::string plain = identity_of(small_deck());
  const std::string longer = identity_of(small_deck({"protocols.jump.type=quench"}));
  EXPECT_EQ(differences(plain, plain), "");
  EXPECT_EQ(differences(plain, identity_of(small_deck({"particles.seed=7"}))),
            "\n  particles.seed was 1, and is now 7");
  EXPECT_THAT(differences(plain, longer), HasSubstr("jump.type was absent, and is now quench"));
  EXPECT_THAT(differences(longer, plain), HasSubstr("jump.type was quench, and is now absent"));
}

}  // namespace tumble
