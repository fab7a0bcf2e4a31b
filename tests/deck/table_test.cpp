#include "deck/table.hpp"

#include "deck/text.hpp"
#include "support/support.hpp"

namespace tumble {
namespace {

/// Each row as its time, stiffness and speed.
std::vector<std::array<double, 3>> table_rows(const std::string& bytes, TableLayout layout = {}) {
  layout.defaults = {9, 8, 7, 6};
  std::vector<std::array<double, 3>> rows;
  for (const auto& [time, c] : parse_table(decode_text(bytes, "t.csv"), "t.csv", layout)) {
    EXPECT_EQ(c.diffusivity, 7);
    rows.push_back({time, c.stiffness, c.speed});
  }
  return rows;
}

}  // namespace

TEST(DeckTable, EveryDialectGivesTheSameRows) {
  const std::vector<std::array<double, 3>> expected{{0, 1.5, 8}, {0.25, -2, 8}};
  for (const char* text : {
           "time,stiffness\n0,1.5\n0.25,-2\n",
           "time;stiffness\r\n0;1,5\r\n0,25;-2",
           "time\tstiffness\n0\t1,5\n0,25\t-2\n",
           "  time   stiffness\n   0  1.5e0\n 0.25   -2\n",
           "\xEF\xBB\xBF\"Time (s)\",\"STIFFNESS\"\n\"0\",\"1,5\"\n\"0,25\",\"-2\"\n",
           "Run 7, 2024-05-01\nTime: noon\nrate,1000\n\ntime,stiffness\n0,1.5\n.25,-2\n",
           "# a note\nstiffness, time,\n,,\n1.5, 0,\n\n-2, .25 # late\n",
           "sep=;\ntime;stiffness\n0;1.5\n;\n0.25;-2\n",
           "# time stiffness\n0 1.5\n0.25 -2\n",
           ",time,stiffness\n0,0,1.5\n1,0.25,-2\n",
       }) {
    EXPECT_EQ(table_rows(text), expected) << text;
  }
  for (const char* text :
       {"0,1.5\n0.25,-2\n", "My ramp\n0 1,5\n0,25 -2\n", "t;k\n0;1,5\n0,25;-2\n"}) {
    EXPECT_EQ(table_rows(text, {.columns = {"time", "stiffness"}}), expected) << text;
  }
  EXPECT_EQ(table_rows("1,5\n-2\n", {.columns = {"stiffness"}, .duration = 0.25}), expected);
  EXPECT_EQ(table_rows("stiffness\n# speed\n1.5\n-2\n", {.duration = 0.25}), expected);
}

TEST(DeckTable, EvenStepsUseEveryRow) {
  EXPECT_THAT(table_rows("speed\n1\n2\n", {.duration = 4, .interpolation = Interpolation::step}),
              testing::ElementsAre(std::array{0.0, 9.0, 1.0}, std::array{2.0, 9.0, 2.0},
                                   std::array{4.0, 9.0, 2.0}));
}

TEST(DeckTable, FaultsAreRefusedWithTheirRow) {
  const std::vector<std::array<std::string, 2>> cases{
      {"time,stiffness,speed\n0,1,1\n1,,1\n", "row 3: the cell for stiffness is missing"},
      {"time,stiffness\n0,1\n1\n", "row 3: the cell for stiffness is missing"},
      {"time,stiffness\n0,1\n2,1\n\n1,1\n", "row 5: the time goes backwards"},
      {"time,stiffness\n0,1\n#DIV/0!,2\n1,1\n", "row 3: time: '#DIV/0!' is not"},
      {"time,stiffness\n0,1\n#N/A,2\n1,1\n", "row 3: time: '#N/A' is not"},
      {"time,stiffness\n0,1\n####,2\n1,1\n", "row 3: time: '####' is not"},
      {"time,stiffness\n0,oops\n1,1\n2,1\n", "row 2: stiffness: 'oops' is not"},
      {"time,stiffness\n0,1\n1,NaN\n", "row 3: stiffness: 'NaN' is not finite"},
      {"time,stiffness\n0,1,5\n1,2,5\n", "row 2: there are 3 cells for 2 columns"},
      {"time;stiffness\n0;1,5\n1;2.5\n", "row 3: the table has both"},
      {"time;stiffness\n0;1.500\n1;2.000\n", "row 2: '1.500' is ambiguous"},
      {"time,tumble_rate\n0,1\n1,-1\n", "row 3: tumble_rate is negative"},
      {"time,stifness\n0,1\n1,1\n",
       "row 1: the column 'stifness' is unknown. Did you mean 'stiffness'?"},
      {"time,speed,speed\n0,1,1\n1,1,1\n", "two columns named 'speed'"},
      {"time,stiffness\n1,1\n2,1\n", "row 2: the first time is 1"},
      {"0,1\n1,1\n", "row 1: no header"},
      {"stiffness\n1\n2\n", "no time column"},
      {"time,stiffness\n", "at least two rows"},
  };
  for (const auto& [text, message] : cases) {
    EXPECT_THAT(error_of([&, bytes = text] { table_rows(bytes); }), HasSubstr(message));
  }
  EXPECT_THAT(error_of([] { table_rows("1.O\n2\n3\n", {.columns = {"speed"}, .duration = 1}); }),
              HasSubstr("row 1:"));
  EXPECT_THAT(error_of([] {
                table_rows("0,oops\n1,1\n2,1\n", {.columns = {"time", "speed"}});
              }),
              HasSubstr("row 1:"));
  EXPECT_THAT(error_of([] {
                table_rows("time,stiffness\n0,1\n1,1\n", {.columns = {"time", "speed"}});
              }),
              HasSubstr("differs from the deck's 'columns'"));
}

}  // namespace tumble
