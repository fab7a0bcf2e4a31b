#include "app/commands.hpp"

#include "numerics/interruption.hpp"
#include "numerics/progress_stage.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(AppCommands, NameTheLongLoopsOfReadingADeck) {
  const FileReader read = [](const std::filesystem::path& /*path*/, std::size_t /*limit*/) {
    return "model: {trap: {potential: x^2/2}}\ninitial: {speed: 0, diffusivity: 1}\n";
  };
  interrupt_when([] {
    EXPECT_FALSE(stages_under_way().empty());
    return false;
  });
  EXPECT_EQ(read_deck({.deck = "d.yaml"}, Needs::steady_state, read, {}).problems.count(), 0U);
  interrupt_when(nullptr);
}

}  // namespace tumble
