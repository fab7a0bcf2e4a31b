// A key that names a table, and the keys that say how the table is laid out.
#include <fmt/format.h>

#include "deck/limits.hpp"
#include "deck/sections.hpp"
#include "deck/table/header.hpp"
#include "deck/table/table.hpp"
#include "deck/text.hpp"
#include "numerics/interruption.hpp"

namespace tumble {
namespace {

std::map<std::string, double> read_scale(Section section, const std::vector<std::string>& names) {
  std::map<std::string, double> scale;
  for (const std::string& name : names) {
    const Sign sign = name == "time" ? Sign::positive : Sign::any;
    if (name == "skip" || !section.gives(name, Form::number(sign))) continue;
    scale[name] = section.number(name, sign, 1);
    if (scale[name] == 0) section.complain(name, "a factor of 0 would wipe out the column.");
  }
  section.finish();
  return scale;
}

}  // namespace

void read_table_key(Section& section, const std::string& key, const holds::Table& wanted,
                    ProtocolRequest& request, Deck& deck, const FileReader& read) {
  const std::size_t faults = deck.problems.count();
  const std::string file = section.text(key);
  *wanted.interpolation = section.choice("interpolation", {"linear", "step"}) == 0
                              ? Interpolation::linear
                              : Interpolation::step;
  const std::vector<std::string> names = table_column_names(deck.transition.model.controls);
  TableLayout layout{.columns = section.words("columns", names, {}),
                     .duration = *wanted.duration,
                     .interpolation = *wanted.interpolation,
                     .scale = read_scale(section.section("scale"), names),
                     .transition = deck.transition};
  if (section.gives("time_origin", Form::number(Sign::any, "first"))) {
    layout.origin = {section.number_or("first", "time_origin", Sign::any)};
  }
  if (section.gives("skip_rows", {.kind = Form::Kind::count, .most = limits::table_bytes})) {
    layout.skip_rows = section.count("skip_rows", 0, limits::table_bytes, 0);
  }
  if (file.empty() || deck.problems.count() > faults) return;

  const std::filesystem::path path = deck.path.parent_path() / with_home_folder(file);
  section.record(key, yaml_text(std::filesystem::absolute(path).lexically_normal().string()));
  try {
    const std::string text = decode_text(read(path, limits::table_bytes), path.string());
    Table table = parse_table(text, path.string(), layout);
    for (const Control& control : table.rows.controls()) {
      for (std::size_t i = 0; i < table.rows.size() && !request.drives[control]; ++i)
        request.drives[control] = table.rows.value(i, control) != 0;
    }
    *wanted.rows = request.rows_from_file =
        std::make_shared<const ControlRows>(std::move(table.rows));
    deck.notices.push_back(fmt::format("{}: {}", request.name, table.summary));
    for (const std::string& warning : table.warnings) {
      deck.notices.push_back(fmt::format("warning: {}: {}", request.name, warning));
    }
  } catch (const InputError& error) {
    section.complain(key, error.what());
  } catch (const Interrupted&) {
    deck.interrupted = true;  // read on, since the other ranks may need this one for the next file
  }
}

}  // namespace tumble
