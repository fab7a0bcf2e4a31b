#include "deck/table/table.hpp"

#include "deck/text.hpp"
#include "support/support.hpp"

namespace tumble {
namespace {

using Rows = std::vector<std::array<double, 3>>;

Table read_table(const std::string& bytes, TableLayout layout = {}) {
  layout.transition = {{1}, {9, 8, 7, 6}, {9, 8, 7, 6}};
  return parse_table(decode_text(bytes, "t.csv"), "t.csv", layout);
}

/// Each row as its time, stiffness and speed.
Rows table_rows(const std::string& bytes, const TableLayout& layout = {}) {
  Rows rows;
  const ControlRows read = read_table(bytes, layout).rows;
  for (std::size_t i = 0; i < read.size(); ++i) {
    const Controls c = read.at(i);
    EXPECT_EQ(c[diffusivity], 7);
    rows.push_back({read.time(i), c[stiffness], c[speed]});
  }
  return rows;
}

std::string table_refusal(const std::string& bytes, const TableLayout& layout = {}) {
  return error_of([&] { read_table(bytes, layout); });
}

auto warns(const std::string& text) { return testing::ElementsAre(HasSubstr(text)); }

/// The ramp that most tables here hold.
const Rows ramp_rows{{0, 2, 8}, {1, 2.5, 8}, {2, 3, 8}};
const TableLayout two_columns{.columns = {"time", "stiffness"}};
const TableLayout one_column{.columns = {"stiffness"}, .duration = 2};
const TableLayout after_an_index{.columns = {"skip", "stiffness"}, .duration = 2};

void expect_plain_ramp(const std::string& text, const TableLayout& layout = {}) {
  SCOPED_TRACE(text);
  ASSERT_EQ(table_refusal(text, layout), "nothing was thrown");
  EXPECT_EQ(table_rows(text, layout), ramp_rows);
  EXPECT_THAT(read_table(text, layout).warnings, testing::IsEmpty());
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
           "```csv\ntime,stiffness\n0,1.5\n0.25,-2\n```\n",
           "| time | stiffness |\n| --- | ---: |\n| 0 | 1.5 |\n| 0.25 | \u20132 |\n",
           "time,stiffness\n-,-\n0,1.5\n0.25,-2\n",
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

TEST(DeckTable, InstrumentsPreamblesArePassedOver) {
  const std::string labview =
      "LabVIEW Measurement\t\nWriter_Version\t2\nDate\t2026/03/01\nTime\t09:15:00.25\n"
      "***End_of_Header***\t\n\t\nChannels\t1\t\nSamples\t3\t\nX0\t0.0E+0\t\nDelta_X\t1\t\n"
      "***End_of_Header***\t\t\nX_Value\tTrap\tComment\n";
  expect_plain_ramp(labview + "0\t2\tlaser on\n1\t2.5\n2\t3\n", two_columns);
  expect_plain_ramp(labview + "0,0\t2,0\n1,0\t2,5\n2,0\t3,0\n", two_columns);
  expect_plain_ramp(labview + "\t2\n\t2.5\n\t3\n", after_an_index);
  for (const char* preamble : {
           "Model,MSO\nRecord Length,3\nSample Interval,1\n\nTIME,CH2\n",
           "x-axis,1\nsecond,Volt\n",
           "2026-03-01 09:15\n3\nSegments,1,SegmentSize,3\n#1,01-Mar-2026,0\nTime,Ampl\n",
           "Time\tnoon\n----------\n",
       }) {
    expect_plain_ramp(std::string(preamble) + "0,2\n1,2.5\n2,3\n", two_columns);
  }
  expect_plain_ramp("Record Length,3,,0,2,\nSample Interval,1,,1,2.5,\n,,,2,3,\n",
                    {.columns = {"skip", "skip", "skip", "time", "stiffness"}});
  expect_plain_ramp("x-axis,1\nsecond,Volt\n-1,\n0,2\n1,2.5\n2,3\n",
                    {.columns = {"time", "stiffness"}, .origin = TimeOrigin{0}});
  expect_plain_ramp("time\tstiffness\ns\tpN/um\n\t300 K\n0\t2\n1\t2.5\n2\t3\n",
                    {.scale = {{"time", 1}, {"stiffness", 1}}});
  expect_plain_ramp("3\n2026 03 01\ntime,stiffness\n0,2\n1,2.5\n2,3\n");
  expect_plain_ramp("time stiffness\n0.0D+00 2.0D0\n1.0d0 .25D+01\n2.0D+00 30.0D-01\n");
}

TEST(DeckTable, SettingsThatWouldDoForRowsAreNoData) {
  for (const char* rows : {"7,2\n8,2.5\n9,3\n", "09:15:00,2\n09:15:01,2.5\n09:15:02,3\n"}) {
    const std::string text = std::string("Gain,40\nRadius (um),1.2\n") + rows;
    EXPECT_EQ(table_rows(text, after_an_index), ramp_rows);
    EXPECT_THAT(read_table(text, after_an_index).warnings, warns("row 2: 'Radius (um),1.2'"));
  }
  // Among labels a setting cannot be told from a row, and neither can a count from a value.
  EXPECT_THAT(read_table("Gain,40\nup,2\nup,3\n", after_an_index).warnings, warns("row 1: 'Gain"));
  EXPECT_THAT(read_table("3\n2\n2.5\n3\n", one_column).warnings, warns("'skip_rows: 1'"));
  EXPECT_THAT(table_refusal("0,2\n1,2.5\n2,3\nmean,2.5\n", after_an_index),
              HasSubstr("row 4: this row has a word"));
  EXPECT_THAT(read_table("0,2\n1,2\npause,60\n2,3\n3,3\n", after_an_index).warnings,
              warns("row 3:"));
  EXPECT_THAT(table_refusal("0,7\ntime,stiffness\n0,2\n1,3\n"), HasSubstr("'skip_rows: 1'"));
  EXPECT_THAT(table_refusal("0,7\nt,k\n0,2\n1,3\n", two_columns), HasSubstr("'skip_rows: 2'"));
}

TEST(DeckTable, IndexColumnsAndRemarksArePassedOver) {
  for (const char* text : {
           "Unnamed: 0,time,stiffness\n0,0,2\n1,1,2.5\n2,2,3\n",
           ",index,time,stiffness\n0,4,0,2\n1,6,1,2.5\n2,9,2,3\n",
           "\"\",\"X\",\"time\",\"stiffness\"\n\"1\",1,0,2\n\"2\",2,1,2.5\n\"3\",3,2,3\n",
           "\"time\" \"stiffness\"\n\"1\" 0 2\n\"2\" 1 2.5\n\"5\" 2 3\n",
           "\"time\",\"stiffness\"\n\"1\",0,2\n\"2\",1,2.5\n\"3\",2,3\n",
           "time\tstiffness\n1\t0\t2\n2\t1\t2.5\n3\t2\t3\n",
           "time,stiffness,Notes\n0,2,\n1,2.5,\"bead # 2, warm\"\n2,3,ok, or so\n",
           "who,time,date,stiffness\nA,0,2026-03-01,2\n,1,2026-03-01,2.5\nB,2,2026-03-02,3\n",
           "time stiffness comment\n0 2 speed\n1 2.5 laser at 2 W\n2 3\n",
           "time,stiffness,note\n0,2,\"on\nand warm\"\n1,2.5,\"\n2,3,\"\n",
           "time,stiffness,Comment\n0,2\n1,2.5\n2,3\n",
       }) {
    expect_plain_ramp(text);
  }
  expect_plain_ramp("\"stiffness\"\n\"1\" 2\n\"2\" 2.5\n\"3\" 3\n", {.duration = 2});
  expect_plain_ramp(",0\n0,2\n1,2.5\n2,3\n", after_an_index);
  expect_plain_ramp(",0,1\n0,0,2\n1,1,2.5\n2,2,3\n", {.columns = {"skip", "time", "stiffness"}});

  EXPECT_THAT(table_refusal("time,stiffness,sped\n0,1,fast\n1,1,\n"), HasSubstr("mean 'speed'"));
  EXPECT_THAT(table_refusal("time,stiffness,v\n0,1,2\n1,1,3\n"), HasSubstr("'v' is unknown"));
  EXPECT_THAT(table_refusal("time,k\n0,1 pN\n1,2 pN\n"), HasSubstr("'k' is unknown"));
  EXPECT_THAT(table_refusal("time stiffness\n0 1 pN\n1 2 nN\n"), HasSubstr("3 cells for 2"));
  EXPECT_THAT(table_refusal("time,stiffness,note\n0,1,a\n1,2,5,b\n2,1,c\n"), HasSubstr("row 3:"));
}

TEST(DeckTable, AFirstRowThatMayBeAHeaderIsNamed) {
  const std::string text = "0\n2.0\n2.5\n3.0\n";
  EXPECT_THAT(read_table(text, one_column).warnings, warns("row 1: '0' is read as data"));
  EXPECT_THAT(read_table("0,1\n0.0,2.0\n1.0,3.0\n", two_columns).warnings, warns("'skip_rows: 1'"));
  EXPECT_THAT(read_table("0,1\n1,2\n", two_columns).warnings, testing::IsEmpty());
  TableLayout told = one_column;
  told.skip_rows = 1;
  expect_plain_ramp(text, told);
  told.skip_rows = 0;
  EXPECT_THAT(read_table(text, told).warnings, testing::IsEmpty());
  told.skip_rows = 4;
  EXPECT_THAT(table_refusal(text, told), HasSubstr("the whole file"));
}

TEST(DeckTable, NoEmptyRowVanishesWhereItWouldMoveTheOthers) {
  for (const char* gap : {"\"\"", "", " ", ",", "NaN", "#N/A", "-"}) {
    EXPECT_THAT(table_refusal(std::string("stiffness\n2\n2\n") + gap + "\n3\n", {.duration = 2}),
                HasSubstr("row 4:"));
  }
  EXPECT_THAT(table_refusal("stiffness\n2\n\n2\n3\n", {.duration = 2}), HasSubstr("row 3:"));
  for (const char* missing : {"\"\"", "NaN", "n/a", "#VALUE!", "****", "~2", "\uFF12"}) {
    EXPECT_THAT(table_refusal(std::string(missing) + "\n2\n3\n", one_column), HasSubstr("row 1:"));
    EXPECT_THAT(table_refusal(std::string("2\n3\n") + missing, one_column), HasSubstr("row 3:"));
  }
  EXPECT_THAT(table_refusal("7,\n8,2\n9,3\n", after_an_index), HasSubstr("row 1: the cell"));
  EXPECT_THAT(read_table("stiffness\n\n2\n3\n", {.duration = 2}).warnings, warns("row 2:"));
  EXPECT_THAT(read_table("7,2\n8,3\n,\n", after_an_index).warnings, warns("row 3:"));
  EXPECT_THAT(
      read_table("a,2\n#2,2\nc,3\n", {.columns = {"skip", "speed"}, .duration = 1, .skip_rows = 0})
          .warnings,
      warns("row 2: this line is passed over as a comment"));
  EXPECT_THAT(read_table("7,2\n\n8,3\n9,3\n", after_an_index).warnings, warns("row 2:"));
  EXPECT_THAT(read_table("speed\nfault\n2\n3\n", {.duration = 2, .scale = {{"speed", 1}}}).warnings,
              warns("row 2: 'fault' is passed over"));
  expect_plain_ramp("Ramp\n\"\"\nstiffness\n2\n2.5\n3\n", {.duration = 2});
  expect_plain_ramp("time,stiffness\n-,1/s\n0,2\n1,2.5\n2,3\n", {.scale = {{"stiffness", 1}}});
  expect_plain_ramp("stiffness\n\n2\n\n2.5\n\n3\n\n\n", {.duration = 2, .skip_rows = 0});
  expect_plain_ramp("time,stiffness\n0,2\n\"\"\n1,2.5\n,\n2,3\n");
}

TEST(DeckTable, ACommaIsADecimalMarkOnlyIfThatIsCertain) {
  for (const char* text : {"0,1\n1,2\n2,3\n", "Ramp\n10,0\n11,25\n"}) {
    EXPECT_THAT(table_refusal(text, one_column), HasSubstr("ambiguous"));
  }
  for (const char* text : {"2,00\n2,50\n3,00\n", "2\n2,5\n3\n", "stiffness\n2,0\n2,5\n3,0\n",
                           "\"2,0\"\n\"2,5\"\n\"3,0\"\n", "2,\n2.5,\n3,\n"}) {
    expect_plain_ramp(text, one_column);
  }
}

TEST(DeckTable, TimeCountsFromItsOrigin) {
  expect_plain_ramp("time,stiffness\n-4.4e-16,2\n1,2.5\n2,3\n");
  expect_plain_ramp("time,stiffness\n1e-12,2\n1,2.5\n2,3\n");
  const std::string late = "time,stiffness\n1700.1,2\n1701.1,2.5\n1702.1,3\n";
  EXPECT_THAT(table_refusal(late), HasSubstr("'time_origin: first'"));
  expect_plain_ramp(late, {.origin = TimeOrigin{}});
  expect_plain_ramp(late, {.origin = TimeOrigin{1700.1}});
  EXPECT_THAT(table_refusal(late, {.origin = TimeOrigin{1000}}),
              HasSubstr("row 2: the first time"));
  EXPECT_THAT(table_refusal(late, {.origin = TimeOrigin{2000}}), HasSubstr("the last time"));

  const std::string triggered = "time,stiffness\n-3,9\n-1,1.5\n1,2.5\n2,3\n";
  EXPECT_THAT(table_refusal(triggered), HasSubstr("'time_origin: 0'"));
  expect_plain_ramp(triggered, {.origin = TimeOrigin{0}});
  EXPECT_THAT(read_table(triggered, {.origin = TimeOrigin{0}}).summary, HasSubstr("2 lines (1-2)"));
  EXPECT_EQ(
      table_rows(triggered, {.interpolation = Interpolation::step, .origin = TimeOrigin{0}})[0],
      (std::array{0.0, 1.5, 8.0}));
  EXPECT_THAT(table_refusal("stiffness\n1\n2\n", {.duration = 1, .origin = TimeOrigin{}}),
              HasSubstr("no time column"));
}

TEST(DeckTable, UnitsAreScaledOrDrawAWarning) {
  const std::string rows = "500,20\n1500,25\n2500,30\n";
  for (const char* header : {"Time (ms),Stiffness [fN/um]\n", "time/ms,stiffness / fN/um\n",
                             "time,stiffness\nms,fN/um\n", "t,k\n(ms),(fN/um)\n"}) {
    TableLayout layout{.columns = {"time", "stiffness"}, .origin = TimeOrigin{500}};
    EXPECT_THAT(read_table(header + rows, layout).warnings,
                warns("time in 'ms' and stiffness in 'fN/um'"));
    layout.scale = {{"time", 1e-3}, {"stiffness", 0.1}};
    expect_plain_ramp(header + rows, layout);
  }
  EXPECT_THAT(read_table("time (s) speed (um / s)\n0 1\n1 2\n", {.scale = {{"time", 1}}}).warnings,
              warns("gives speed in 'um / s',"));
  EXPECT_THAT(read_table("time_ms,k\n0,1\n1,2\n", two_columns).warnings, warns("time in 'ms'"));
  EXPECT_THAT(table_refusal("time,speed\n0,1\n1,2\n", {.scale = {{"stiffness", 2}}}),
              HasSubstr("no stiffness column"));
  EXPECT_THAT(table_refusal("time,tumble_rate\n0,1\n1,2\n", {.scale = {{"tumble_rate", -1}}}),
              HasSubstr("row 2: tumble_rate is negative"));
}

TEST(DeckTable, AColumnFarFromTheDecksValuesIsNamed) {
  EXPECT_THAT(table_refusal("time,stiffness\n0,5e6\n1,9e6\n"),
              HasSubstr("1e6 times the deck's. If its unit is another, convert it, as by 'scale: "
                        "{stiffness: 1e-6}'"));
  EXPECT_THAT(read_table("time,stiffness\n0,9e6\n1e-7,9e6\n").warnings, warns("1e6 times"));
  EXPECT_THAT(read_table("time,speed\n0,0\n1,8e-6\n").warnings, warns("speed is about 1e-6 times"));
  EXPECT_THAT(read_table("time,stiffness\n0,9\n1,9e6\n").warnings, testing::IsEmpty());
  EXPECT_THAT(read_table("time,stiffness\n0,5e6\n1,9e6\n", {.scale = {{"stiffness", 1}}}).warnings,
              testing::IsEmpty());
}

TEST(DeckTable, SpreadsheetErrorsInAnyLanguageAreNoComments) {
  for (const char* error : {"#NV", "#\u00A1DIV/0!", "#\u041D/\u0414", "#\u00DCBERLAUF!"}) {
    EXPECT_THAT(table_refusal(std::string("2\n") + error + "\n3\n", one_column),
                HasSubstr("row 2:"));
  }
  for (const char* error : {"#YOK", "########"}) {
    EXPECT_THAT(read_table(std::string("2\n") + error + "\n3\n", one_column).warnings,
                warns("row 2:"));
  }
}

TEST(DeckTable, CountsAndTotalsAreNotReadInSilence) {
  EXPECT_THAT(read_table("3 0.5\n0 2\n0.5 2.5\n1 3\n", after_an_index).warnings, warns("row 1:"));
  EXPECT_THAT(read_table("3\n0.01\n2\n2.5\n3\n", one_column).warnings, warns("row 1:"));
  EXPECT_THAT(read_table(",speed\n0,1\n1,2\n,3\n", {.duration = 1}).warnings, warns("row 4:"));
  EXPECT_THAT(table_refusal("Date,speed\n2026-03-01,1\n2026-03-02,2\nTotal,3\n", {.duration = 1}),
              HasSubstr("row 4:"));
}

TEST(DeckTable, OneLineSaysWhatWasRead) {
  EXPECT_EQ(
      read_table("Run 4\n,time,stiffness,note\n0,0,2,a\n# warm\n\n1,1,-1,b\n2,2,3,c\n").summary,
      "t.csv: read 3 rows with time 0 to 2, stiffness -1 to 3; passed over 4 lines (1-2, "
      "4-5), column 1, column 'note'.");
}

}  // namespace tumble
