#include "app/command_line.hpp"

#include <fmt/format.h>
#include <CLI/CLI.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <utility>

#include "app/commands.hpp"
#include "app/progress.hpp"
#include "deck/text.hpp"
#include "numerics/error.hpp"
#include "output/hdf5.hpp"
#include "parallel/failure.hpp"
#include "parallel/session.hpp"
#include "run/stopping.hpp"
#include "run/version.hpp"

namespace tumble {
namespace {

using Command = Status (*)(const Options&, const Communicator&);

/// Seconds, from Slurm's forms [D-]HH:MM:SS and MM:SS.
double parse_walltime(const std::string& text) {
  // From the right: each field, the separator before it, and its unit in seconds.
  constexpr std::array<std::pair<char, double>, 4> fields{
      {{':', 1}, {':', 60}, {'-', 3600}, {'-', 86400}}};
  std::string_view rest = text;
  double seconds = 0;
  for (const auto& [separator, unit] : fields) {
    const std::size_t cut = rest.rfind(separator);
    const double value = parse_number(rest.substr(cut + 1)).value_or(-1);
    if (value < 0) break;
    seconds += unit * value;
    if (cut == std::string_view::npos && unit > 1 && seconds > 0) return seconds;
    rest = rest.substr(0, cut == std::string_view::npos ? 0 : cut);
  }
  throw InputError(
      fmt::format("--walltime: {} is not a positive time. Write HH:MM:SS, such as "
                  "01:30:00.",
                  in_quotes(text)));
}

std::size_t parse_ranks(const std::string& text) {
  const double count = parse_number(text).value_or(0);
  if (count < 1 || count > 1e7 || count != std::floor(count))
    throw InputError(fmt::format("--ranks: {} is not a count from 1 to 1e7.", in_quotes(text)));
  return static_cast<std::size_t>(count);
}

double parse_interval(const std::string& text) {
  const double every = parse_number(text).value_or(0);
  if (every > 0) return every;
  throw InputError(fmt::format("--every: {} is not a positive time.", in_quotes(text)));
}

/// The commands and their options.
class Parser {
 public:
  Options options;

  Parser() {
    app_.set_version_flag("--version", fmt::format("tumble {} ({})", version, git_commit));
    app_.require_subcommand(0, 1);
    app_.footer(
        "Exit status: 0 done, 1 failed, 2 bad input, 3 the solvers disagree, 75 stopped early\n"
        "with a checkpoint. Every command also runs under mpirun.");

    CLI::App* run = add("run", "Simulate the protocols and cross-validate them", run_command);
    add_output(run, "The result file (default: output.file, or the deck's name with .h5)");
    run->add_flag("--resume", options.resume, "Go on from the checkpoint, if there is one");
    add_walltime(run, "Stop with a checkpoint before this much time is up");
    add_path(run, "--stop-file", "Stop with a checkpoint when this file appears",
             options.stop.file);
    run->footer("Whatever follows '--' goes to PETSc, as in: -- -ts_type bdf -ts_monitor");

    CLI::App* check =
        add("check", "Print the deck with every default filled in, and its cost", check_command);
    add_text(check, "--ranks", "N", "Give the cost for a job of so many ranks, on other machines",
             [this](const std::string& text) { options.ranks = parse_ranks(text); });

    CLI::App* design = add("design", "Design the protocols, with no simulation", design_command);
    add_output(design, "Write one protocol's controls to this CSV file");
    add_path(design, "--hdf5", "Write the controls of all protocols to this HDF5 file",
             options.hdf5);
    design->add_option("--protocol", options.protocol, "Only this protocol")->type_name("NAME");
    add_text(design, "--every", "TIME", "The time between rows (default: as the curves need)",
             [this](const std::string& text) { options.every = parse_interval(text); });
    design->add_flag("--command", options.commanded,
                     "Write the controls as they are commanded, before any lag");
    add_walltime(design, "Settle for the best protocols found before this much time is up");

    CLI::App* steady = add("steady", "The steady state and the phase diagram", steady_command);
    add_output(steady, "The result file (default: output.file, or the deck's name with .h5)");

    add_plain("schema", "Print a JSON Schema of the deck, for editors", schema_command);
  }

  /// Fills in the options. The result is null if the help or the version was asked for, and
  /// printed.
  Command parse(std::vector<std::string> arguments) {
    if (!arguments.empty() && !arguments[0].starts_with('-') &&
        std::ranges::count(names_, arguments[0]) == 0) {
      throw InputError(fmt::format("tumble: {} is not a command. {}", in_quotes(arguments[0]),
                                   suggestion(arguments[0], names_)));
    }
    refuse_misspelt_flags(arguments);
    std::ranges::reverse(arguments);  // as CLI11 wants them
    try {
      app_.parse(arguments);
    } catch (const CLI::Success& request) {
      if (!launched_as_later_rank()) app_.exit(request);
      return nullptr;
    } catch (const CLI::ExtrasError&) {
      throw InputError(
          fmt::format("tumble: {} is not expected. See 'tumble COMMAND --help'; options for PETSc "
                      "go after '--'.",
                      in_quotes(app_.remaining(true).at(0))));
    } catch (const CLI::ParseError& error) {
      throw InputError(fmt::format("tumble: {}. See 'tumble --help'.", error.what()));
    }
    if (command_ == nullptr) throw InputError(app_.help());
    return command_;
  }

 private:
  static std::vector<std::string> long_flags(const CLI::App& command) {
    std::vector<std::string> flags;
    for (const CLI::Option* option : command.get_options()) {
      for (const std::string& name : option->get_lnames()) flags.push_back("--" + name);
    }
    return flags;
  }

  /// This runs before CLI11, which would complain of something else first, or read -overwrite as
  /// -o.
  void refuse_misspelt_flags(const std::vector<std::string>& arguments) const {
    const CLI::App* command = &app_;
    bool is_value = false;
    for (const std::string& argument : arguments) {
      if (std::exchange(is_value, false)) continue;
      if (command == &app_ && std::ranges::count(names_, argument) > 0) {
        command = app_.get_subcommand(argument);
      }
      if (argument.size() < 2 || argument[0] != '-') continue;
      const std::string flag = argument.substr(0, argument.find('='));
      const CLI::Option* option = command->get_option_no_throw(flag);
      const std::vector<std::string> flags = long_flags(*command);
      if (option != nullptr) {
        is_value = flag == argument && option->get_items_expected_max() > 0;
      } else if (command->get_option_no_throw(flag.substr(0, 2)) == nullptr ||
                 std::ranges::count(flags, "-" + flag) > 0) {
        throw InputError(fmt::format("tumble: {} is not an option here. {}", in_quotes(flag),
                                     advice_on(flag, flags)));
      }
    }
  }

  [[nodiscard]] std::string advice_on(const std::string& flag,
                                      const std::vector<std::string>& flags) const {
    for (const std::string& name : names_) {
      if (app_.get_subcommand(name)->get_option_no_throw(flag) == nullptr) continue;
      return fmt::format("It belongs after 'tumble {}'.", name);
    }
    return suggestion(flag, flags) + " Options for PETSc go after '--'.";
  }

  CLI::App* add_plain(const char* name, const char* description, Command command) {
    names_.emplace_back(name);
    CLI::App* sub = app_.add_subcommand(name, description);
    sub->callback([this, command] { command_ = command; });
    return sub;
  }

  /// A command that reads a deck.
  CLI::App* add(const char* name, const char* description, Command command) {
    CLI::App* sub = add_plain(name, description, command);
    add_text(sub, "deck", "FILE", "The YAML deck", [this](const std::string& text) {
      options.deck = text;
    })->required();
    sub->add_option("--set", options.overrides, "Change a value of the deck; repeatable")
        ->type_name("KEY.PATH=VALUE")
        ->allow_extra_args(false);
    sub->add_flag("--quiet", options.quiet, "Print no progress");
    return sub;
  }

  static CLI::Option* add_text(CLI::App* sub, const char* name, const char* type,
                               const char* description,
                               const std::function<void(const std::string&)>& take) {
    return sub->add_option_function<std::string>(name, take, description)->type_name(type);
  }

  static void add_path(CLI::App* sub, const char* name, const char* description,
                       std::filesystem::path& path) {
    add_text(sub, name, "FILE", description,
             [&path](const std::string& text) { path = with_home_folder(text); });
  }

  void add_walltime(CLI::App* sub, const char* description) {
    add_text(sub, "--walltime", "HH:MM:SS", description,
             [this](const std::string& text) { options.stop.walltime = parse_walltime(text); });
  }

  void add_output(CLI::App* sub, const char* description) {
    add_path(sub, "-o,--output", description, options.output);
    sub->add_flag("--overwrite", options.overwrite, "Replace an existing file");
  }

  CLI::App app_{"Shortcuts for active particles in a trap (arXiv:2304.06023).", "tumble"};
  std::vector<std::string> names_;
  Command command_ = nullptr;
};

/// Runs the work on all ranks, and reports its failure once.
Status reporting_failure(const std::function<Status()>& work) {
  try {
    Status status = Status::done;
    Session::world().collectively([&] { status = work(); });
    return status;
  } catch (...) {
    const Failure failure = Failure::of(std::current_exception());
    if (Session::world().is_root())
      fmt::print(stderr, "{}{}\n", failure.is_bad_input() ? "" : "tumble: ", failure.message);
    Session::world().rest_until_all_arrive();  // or the launcher might end the root too soon
    return failure.is_bad_input() ? Status::bad_input : Status::failed;
  }
}

}  // namespace

int run_command_line(std::vector<std::string> arguments) {
  const auto divider = std::ranges::find(arguments, "--");
  const std::vector<std::string> for_petsc(divider + (divider == arguments.end() ? 0 : 1),
                                           arguments.end());
  arguments.erase(divider, arguments.end());
  Parser parser;
  Command command = nullptr;
  try {
    command = parser.parse(arguments);
  } catch (const InputError&) {
    const Session session;  // so that only one rank reports it
    return static_cast<int>(reporting_failure([]() -> Status { throw; }));
  }
  if (command == nullptr) return 0;

  std::signal(SIGXFSZ, SIG_IGN);  // a write past the limit on file size then fails like any other
  if (command == run_command) listen_for_stop_signals();
  hdf5::start();
  const Session session(for_petsc);
  const Status status = reporting_failure([&] {
    const Progress progress(Session::world().is_root() && !parser.options.quiet);
    return command(parser.options, Session::world());
  });
  if (Session::world().is_root() && status == Status::done) {
    for (const std::string& option : Session::unused_petsc_options()) {
      fmt::print(stderr, "warning: PETSc did not use the option {}\n", option);
    }
  }
  std::fflush(stdout);
  return static_cast<int>(status);
}

}  // namespace tumble
