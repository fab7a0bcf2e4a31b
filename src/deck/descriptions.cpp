// What each key of a deck means, for the schema.
#include <fmt/format.h>

#include <array>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "deck/schema.hpp"

namespace tumble {
namespace {

using Description = std::pair<std::string_view, std::string_view>;  ///< a key and its text

constexpr auto of_controls = std::to_array<Description>({
    {"stiffness", "the trap's stiffness k"},
    {"center", "the trap's place along x"},
    {"speed", "the swim speed v"},
    {"diffusivity", "the translational diffusivity D"},
    {"tumble_rate", "the rate of tumbles, each of which draws a new direction"},
    {"rotational_diffusivity", "the rotational diffusivity D_r"},
    {"persistence_time", "the persistence time of an aoup"},
    {"any_name", "a control that the potential names"},
});

/// A path takes the first entry whose key matches its end.
constexpr auto of_keys = std::to_array<Description>({
    {"model", "The swimmer and the trap."},
    {"model.type", "Run-and-tumble, active Brownian or active Ornstein-Uhlenbeck particles."},
    {"dimension", "Of space: 1 by default, and 2 for abp."},
    {"mobility", "The velocity that a unit of force gives a particle."},
    {"trap", "It is harmonic if this is left out."},
    {"quartic", "q in U = k (r^2/2 + q r^4/4)."},
    {"potential", "A formula for U in x, y, z or r. Every other name in it is a control."},
    {"initial", "The controls before t = 0. The ensemble starts in their steady state."},
    {"target", "The controls once a protocol has ended. Those left out are as in initial."},

    {"protocols", "The ways from the initial controls to the target's, by names of your choice."},
    {"protocols.quench", "A jump to the target's controls at t = 0."},
    {"protocols.polynomial", "The smooth shortcut of arXiv:2304.06023."},
    {"protocols.minimal_time", "Its fastest shortcut within a range of stiffness."},
    {"protocols.minimal_work", "Its shortcut of least work."},
    {"protocols.table", "Controls from a file."},
    {"protocols.formula", "Controls as formulas."},
    {"protocols.optimized", "The best protocol that a numerical search finds."},
    {"type", "The kind of protocol."},
    {"table.duration", "How long it lasts, if the file has no times."},
    {"duration", "How long the protocol lasts."},
    {"response_time", "All controls lag behind the command by this time, to first order."},
    {"table.file", "A CSV or other text file, relative to the deck."},
    {"interpolation", "Whether lines join the rows, or each holds until the next."},
    {"columns", "Their names, if no header gives them. 'skip' passes one over."},
    {"scale", "Factors for the columns, as from ms to s."},
    {"scale.time", "A factor for the times."},
    {"time_origin", "The time in the file that counts as 0."},
    {"skip_rows", "How many lines to pass over before anything is read."},
    {"minimize", "What is to be least. Work and heat need a duration."},
    {"design_for", "A harmonic trap with no lag, or the deck's own trap and response_time."},
    {"match", "Whether the directions must arrive too, or only the positions."},
    {"optimized.tolerance", "The L1 distance to the target that is allowed at the end."},
    {"pieces", "The controls are linear on this many equal intervals."},
    {"starts", "How many searches begin from different guesses."},

    {"solvers", "Those that run. By default both do, if the model has a PDE."},
    {"time", "The frames that are recorded."},
    {"end", "The time of the last frame."},
    {"every", "The time between frames."},
    {"settle_distance", "The L1 distance within which the ensemble counts as settled."},
    {"particles", "The Langevin ensemble."},
    {"particles.count", "How many particles follow each protocol."},
    {"seed", "Of the random numbers."},
    {"work", "Whether the trap's work on each particle is followed."},
    {"heat", "Whether the propulsion's work and the heat are followed too."},
    {"dt", "A cap on every step."},
    {"store", "How many particles are written out at each frame."},
    {"grid", "The grid of the output, and the mesh of the PDE."},
    {"cells",
     "Of the output grid, along each axis. For rtp on a line in a built-in trap, also of the "
     "mesh."},
    {"half_width", "Of the output grid, or its radius."},
    {"half_height", "Of the output grid, along y."},
    {"grid.center", "The x of the output grid's middle."},
    {"center_y", "The y of the output grid's middle."},
    {"grid.tolerance", "Of the PDE's time stepper."},
    {"ranks", "The most ranks that share one protocol's PDE."},
    {"mesh_cells", "Of the PDE's own mesh."},
    {"mesh_cells_y", "Of the PDE's mesh in the plane, along y."},
    {"mesh_x", "The domain of the PDE in the plane along x, as [min, max]."},
    {"mesh_y", "The domain of the PDE in the plane along y, as [min, max]."},
    {"modes", "The PDE's cells in the propulsion."},
    {"validation", "How the methods are compared."},
    {"false_alarm", "The most that the chance of calling a correct run wrong may be."},
    {"validation.tolerance", "The allowance for discretisation error."},
    {"output", "The result and its checkpoints."},
    {"output.file", "Relative to the working folder. By default it is the deck's name, with .h5."},
    {"checkpoint_every", "The seconds between checkpoints."},

    {"phase_diagram", "For 'tumble steady': where the density has a dip at the centre."},
    {"kappa", "The stiffness, as mu k over the rate of turning."},
    {"lambda", "The speed, as v / sqrt(mu k D)."},
    {"points", "Where densities are wanted."},
    {"sweep", "Runs the deck for all combinations of some values."},
    {"sweep.any_name",
     "The values of a numeric key, such as target.speed or protocols.*.duration."},
    {"ranks_per_case", "How many ranks share a case."},
    {"from", "The first value."},
    {"to", "The last value."},
    {"count", "How many values there are."},
    {"spacing", "Whether their differences are equal, or their ratios."},
});

/// The description of a key that is named after a control. It is empty for other keys.
std::string describe_control(const KeyPath& path) {
  const std::string_view section = path.size() > 1 ? path[path.size() - 2].c_str() : "";
  for (const auto& [name, control] : of_controls) {
    if (!path.back().starts_with(name)) continue;
    const std::string_view ending = std::string_view(path.back()).substr(name.size());
    if (ending == "_range") return fmt::format("The bounds on {}, as [min, max].", control);
    if (ending == "_max_slope") return fmt::format("The fastest change of {}.", control);
    if (section == "initial") return fmt::format("Before t = 0: {}.", control);
    if (section == "target") return fmt::format("In the end: {}.", control);
    if (section == "scale") return fmt::format("A factor for {}.", control);
    if (section == "formula")
      return fmt::format("A formula in the time t and the duration tau for {}.", control);
  }
  return {};
}

}  // namespace

std::string describe_key(const KeyPath& path) {
  if (std::string text = describe_control(path); !text.empty()) return text;
  const std::string whole = "." + dotted(path);
  for (const auto& [key, text] : of_keys) {
    if (whole.ends_with(fmt::format(".{}", key))) return std::string(text);
  }
  throw std::logic_error(dotted(path) + " has no description.");
}

}  // namespace tumble
