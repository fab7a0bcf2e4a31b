#include <filesystem>

#include "output/checkpoint.hpp"
#include "output/disk.hpp"
#include "output/partial_file.hpp"
#include "output/record_io.hpp"
#include "support/support.hpp"
#include "support/temporary_folder.hpp"

namespace tumble {
namespace {

Group sample_record() {
  Group root{"", {{"count", std::int64_t{-3}}, {"ratio", 0.1}, {"text", "caf\u00E9"}}, {}, {}};
  const Dimension time = root.add_axis("time", "when", std::vector{0.0, 0.5});
  Group& inner = root.add_group("z").add_group("caf\u00E9");
  inner.add("counts", "how many", {time, {"", 1}}, std::vector<std::uint64_t>{1, UINT64_MAX});
  inner.add_list("names", "", "time", std::vector<std::string>{"a", ""});
  inner.add_list("none", "", "", std::vector<std::int8_t>{});
  root.add_group("a");
  return root;
}

}  // namespace

class Output : public testing::Test {
 protected:
  TemporaryFolder folder;
  std::filesystem::path file = folder / "result.h5";
};

TEST_F(Output, ARecordReadsBackCompleteAndInOrder) {
  const Group copy = from_image(to_image(sample_record()));
  EXPECT_EQ(copy.attributes, sample_record().attributes);
  EXPECT_EQ(copy.groups.front().name, "z");
  EXPECT_TRUE(copy.dataset("time").is_axis());
  const Group& inner = copy.group("z").group("caf\u00E9");
  EXPECT_THAT(inner.values<std::uint64_t>("counts"), testing::ElementsAre(1, UINT64_MAX));
  EXPECT_EQ(inner.dataset("counts").description, "how many");
  EXPECT_EQ(inner.dataset("counts").dimensions.at(0).name, "time");
  EXPECT_THAT(inner.values<std::string>("names"), testing::ElementsAre("a", ""));
  EXPECT_TRUE(inner.values<std::int8_t>("none").empty());
}

TEST_F(Output, AnyDamageToACheckpointIsFound) {
  EXPECT_EQ(checksum("123456789"), 0xCBF43926);  // the standard's check value
  write_checkpoint(file, sample_record());
  EXPECT_EQ(read_checkpoint(file).attribute<double>("ratio"), 0.1);
  const std::string whole = read_file(file);
  for (std::size_t at = 0; at < whole.size(); at += whole.size() / 13) {
    std::string flipped = whole;
    flipped[at] = static_cast<char>(flipped[at] ^ 4);
    for (const std::string& damaged : {flipped, whole.substr(0, at)}) {
      replace_file(file, damaged);
      EXPECT_THAT(error_of([&] { read_checkpoint(file); }), HasSubstr("damaged"));
    }
  }
}

TEST_F(Output, APartialFileReplacesTheResultOnlyWhenPublished) {
  replace_file(file, "old");
  EXPECT_THAT(error_of([&] { PartialFile(file, false); }), HasSubstr("--overwrite"));
  for (const bool publish : {false, true}) {
    {
      PartialFile partial(file, true);
      EXPECT_THAT(error_of([&] { PartialFile(file, true); }), HasSubstr("another run"));
      partial.file().write_at(0, "new");
      EXPECT_THAT(error_of([&] { partial.require_room(1e18); }), HasSubstr("No space left"));
      if (publish) partial.publish();
    }
    EXPECT_EQ(read_file(file), publish ? "new" : "old");
    EXPECT_FALSE(std::filesystem::exists(PartialFile::path_for(file)));
  }
}

}  // namespace tumble
