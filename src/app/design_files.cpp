#include "app/design_files.hpp"

#include <fmt/format.h>

#include <utility>

#include "app/progress.hpp"
#include "deck/limits.hpp"
#include "exact/solution.hpp"
#include "model/methods.hpp"
#include "numerics/progress_stage.hpp"
#include "output/protocol_record.hpp"
#include "output/record_io.hpp"
#include "protocol/sampling.hpp"
#include "run/file_header.hpp"

namespace tumble {
namespace {

ControlRows rows_to_write(const Protocol& protocol, std::optional<double> every) {
  if (every && protocol.begin(protocol.last_piece()) / *every > limits::table_rows) {
    throw InputError(fmt::format("--every: {} gives more than the limit of {} rows. Raise it.",
                                 *every, limits::table_rows));
  }
  if (every) return sample_evenly(protocol, *every);
  CurveRows curves = sample_curves(protocol);
  if (curves.accuracy > usual_accuracy) {
    print_message(
        fmt::format("warning: the rows are limited to about {:g}, so lines between them follow the "
                    "controls only to {:.1g} of their size. Choose the spacing with --every.",
                    most_curve_rows, curves.accuracy));
  }
  return std::move(curves.rows);
}

void write_csv(PartialFile& partial, const ControlRows& rows) {
  partial.keep(false);
  partial.writing([&] {
    partial.file().resize(0);
    partial.file().write_at(0, controls_csv(rows));
  });
  partial.publish();
}

}  // namespace

DesignFiles::DesignFiles(Deck& deck, const Options& options) : deck_(deck), options_(options) {
  if (!options.output.empty()) csv_.emplace(choose_output(deck, options), options.overwrite);
  if (!options.hdf5.empty())
    hdf5_.emplace(choose_output(deck, {.output = options.hdf5}), options.overwrite);
}

std::string DesignFiles::write(const Designs& designs,
                               const std::map<std::string, Protocol>& commands,
                               const std::string& only, const Communicator& ranks) {
  if (!csv_ && !hdf5_) return {};
  const ProgressStage stage("writing the controls");
  Group root = file_header(deck_, "design", ranks);
  root.attributes["commanded"] = std::int64_t{options_.commanded ? 1 : 0};
  Group& protocols = root.add_group("protocols");
  for (const ProtocolRequest& request : deck_.protocols) {
    if (!only.empty() && request.name != only) continue;
    const Protocol& protocol = designs.at(request.name);
    const ControlRows rows = rows_to_write(
        commands.contains(request.name) ? commands.at(request.name) : protocol, options_.every);
    if (csv_) write_csv(*csv_, rows);
    if (!hdf5_) continue;
    Group& group = protocols.add_group(request.name);
    group.attributes = {{"type", std::string(request.kind().type)},
                        {"duration", protocol.duration()}};
    if (methods_for(deck_.transition.model).exact)
      group.attributes["mean_work"] = total_mean_work(protocol);
    add_control_rows(group, rows);
  }
  if (hdf5_) {
    hdf5_->start_hdf5();
    hdf5_->edit_hdf5([&](hid_t file) { write_record(file, root); });
    hdf5_->publish();
  }
  std::string places;
  for (const std::filesystem::path& path : {options_.output, options_.hdf5}) {
    if (path.empty()) continue;
    places += fmt::format("The {} in {}\n", options_.commanded ? "command is" : "controls are",
                          path.string());
  }
  return places;
}

}  // namespace tumble
