#include "deck/deck.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "deck/limits.hpp"
#include "deck/sections.hpp"
#include "deck/text.hpp"
#include "model/methods.hpp"
#include "numerics/numbers.hpp"

namespace tumble {
namespace {

TimeSettings read_time(Section section) {
  TimeSettings time;
  time.end = section.number_or("auto", "end", Sign::positive);
  time.every = section.number_or("auto", "every", Sign::positive);
  time.settle_distance = section.number("settle_distance", Sign::positive, time.settle_distance);
  section.finish();
  return time;
}

ParticleSettings read_particles(Section section) {
  ParticleSettings particles;
  particles.count = section.count("count", 1, limits::particles, particles.count);
  particles.seed = section.count("seed", 0, UINT64_MAX, particles.seed);
  particles.work = section.flag("work", particles.work);
  particles.heat = section.flag("heat", particles.heat);
  if (particles.heat && !particles.work) {
    section.complain(
        "heat", "the heat includes the trap's work, so it needs particles.work. Make that true.");
  }
  particles.dt = section.number_or("auto", "dt", Sign::positive);
  particles.store = section.count("store", 0, limits::particles, particles.store);
  if (particles.store > particles.count) {
    section.complain("store", "{} is more than the {} particles. Lower it.", particles.store,
                     particles.count);
  }
  section.finish();
  return particles;
}

/// A number within [least, most], for tolerances and probabilities.
double read_fraction(Section& section, const char* key, double least, double most,
                     double fallback) {
  const double value = section.number(key, Sign::positive, fallback);
  if (value < least || value > most) {
    section.complain(key, "{} must be between {:g} and {:g}.", value, least, most);
  }
  return value;
}

std::optional<Range> read_span(Section& section, const char* key) {
  const Node* node =
      section.take(key, {.kind = Form::Kind::range, .words = {"auto"}, .fallback = "auto"});
  if (node == nullptr || lowercase(node->text) == "auto") {
    section.record(key, "auto");
    return std::nullopt;
  }
  const std::optional<Range> span = section.range(key, Sign::any);
  if (span && span->width() == 0)
    section.complain(key, "the mesh would have no width. Write [min, max].");
  return span;
}

GridSettings read_grid(Section section, const Model& model) {
  const bool on_plane = model.geometry() == Geometry::plane;
  GridSettings grid;
  grid.cells = section.count_or_auto("cells", limits::fewest_cells, limits::cells);
  grid.half_width = section.number_or("auto", "half_width", Sign::positive);
  if (!model.symmetric() || (model.dimension() == 1 && section.has("center")))
    grid.center = section.number_or("auto", "center", Sign::any);
  if (on_plane) {
    grid.half_height = section.number_or("auto", "half_height", Sign::positive);
    grid.center_y = section.number_or("auto", "center_y", Sign::any);
  }
  grid.tolerance = read_fraction(section, "tolerance", 1e-14, 0.1, grid.tolerance);
  grid.ranks = section.count_or_auto("ranks", 1, limits::cells);
  // A model that has no PDE takes the keys of a mesh too.
  const bool needs_fine_mesh = on_plane || !model.single_well();
  const bool uses_output_cells = !needs_fine_mesh && methods_for(model).pde == Discretisation::line;
  if (!uses_output_cells)
    grid.mesh_cells = section.count_or_auto("mesh_cells", limits::fewest_cells,
                                            needs_fine_mesh ? limits::cells : limits::mesh_cells);
  if (!model.direction_count())  // otherwise that is the number of modes
    grid.modes = section.count_or_auto("modes", on_plane ? 3 : 2, limits::modes);
  if (on_plane) {
    grid.mesh_cells_y = section.count_or_auto("mesh_cells_y", limits::fewest_cells, limits::cells);
    grid.mesh_spans = {read_span(section, "mesh_x"), read_span(section, "mesh_y")};
  }
  section.finish();
  return grid;
}

ValidationSettings read_validation(Section section) {
  ValidationSettings validation;
  validation.false_alarm =
      read_fraction(section, "false_alarm", 1e-30, 0.99, validation.false_alarm);
  validation.tolerance = section.number("tolerance", Sign::not_negative, validation.tolerance);
  section.finish();
  return validation;
}

void read_output(Section section, Deck& deck) {
  deck.output_file = with_home_folder(section.text("file"));
  if (deck.output_file.empty()) deck.output_file = deck.path.stem().concat(".h5");
  section.record("file", yaml_text(deck.output_file.string()));
  deck.checkpoint_every = section.number_or("never", "checkpoint_every", Sign::positive, 600);
  section.finish();
}

std::vector<PhasePoint> read_phase_points(Section& section, Deck& deck) {
  const Node* list = section.take("points", {Form::Kind::maps});
  if (list == nullptr) return {};
  constexpr std::size_t most = 100;
  if (list->kind != Node::Kind::list || list->children.size() > most) {
    section.complain("points",
                     "this must be a list of up to {} points, such as [{{kappa: 1, lambda: 3}}].",
                     most);
    return {};
  }
  std::vector<PhasePoint> points;
  std::vector<std::string> texts;
  for (const Node& item : list->children) {
    Settings unrecorded;
    Section point(&item, section.path_of("points"), deck.problems, unrecorded);
    point.require("kappa", "1");
    point.require("lambda", "3");
    const double kappa = point.number("kappa", Sign::positive, 1);
    const double lambda = point.number("lambda", Sign::not_negative, 1);
    point.finish();
    deck.settings.declared.add(unrecorded.declared);
    points.push_back({kappa, lambda});
    texts.push_back(fmt::format("{{kappa: {}, lambda: {}}}", kappa, lambda));
  }
  section.record("points", fmt::format("[{}]", fmt::join(texts, ", ")));
  return points;
}

std::optional<PhaseDiagramSettings> read_phase_diagram(Section section, Deck& deck) {
  if (!section.present()) return std::nullopt;
  const auto axis = [&](const char* key, Sign sign, double from, double to) {
    if (section.take(key) != nullptr) return section.values(key, sign, limits::cells);
    constexpr std::size_t count = 200;
    section.record(key,
                   fmt::format("{{from: {}, to: {}, count: {}, spacing: log}}", from, to, count));
    return spaced_values(from, to, count, true);
  };
  PhaseDiagramSettings diagram{.kappa = axis("kappa", Sign::positive, 0.1, 10),
                               .lambda = axis("lambda", Sign::not_negative, 0.5, 10),
                               .points = read_phase_points(section, deck)};
  if (diagram.kappa.size() * diagram.lambda.size() > limits::phase_diagram_points) {
    section.complain("", "the grid is over the limit of {} points. Lower the counts.",
                     limits::phase_diagram_points);
  }
  const Model& model = deck.transition.model;
  double fastest = 0;
  for (const double lambda : diagram.lambda) fastest = std::max(fastest, lambda);
  for (const PhasePoint& point : diagram.points) fastest = std::max(fastest, point.lambda);
  const bool has_angular_modes = model.bounded_propulsion() && !model.direction_count();
  if (has_angular_modes && fastest > limits::lambda_with_angular_modes) {
    section.complain("", "a lambda of {} is over the limit of {} for this swimmer. Lower it.",
                     fastest, limits::lambda_with_angular_modes);
  }
  if (!model.linear_force()) {
    section.complain("", "the phase diagram is that of the harmonic trap. Remove model.trap.");
  }
  section.finish();
  return diagram;
}

void read_sections(Deck& deck, Needs needs, const FileReader& read, double sweep_fraction = 0) {
  Settings sweep_settings;
  deck.sweep = read_sweep(deck.tree, deck.problems, sweep_settings, sweep_fraction);

  Section top(&deck.tree, {}, deck.problems, deck.settings);
  const std::size_t faults = deck.problems.count();
  top.require("initial", "{stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}");
  deck.transition = read_transition(top, deck.problems);
  if (deck.problems.count() == faults && top.has("initial")) find_steady_scales(deck);
  const bool states_valid = deck.problems.count() == faults && top.has("initial");

  if (needs == Needs::protocols) top.require("protocols", "{quench: {type: quench}}");
  read_protocols(top.section("protocols"), deck, read);
  drop_unused_center(deck);
  if (states_valid) require_swimming_controls(top.section("initial"), deck);
  if (!states_valid) deck.protocols.clear();  // designs for stand-in values would only mislead

  const auto solvers = top.words("solvers", {"particles", "pde"}, {"particles", "pde"});
  deck.run_particles = contains(solvers, "particles");
  deck.run_pde = contains(solvers, "pde");
  deck.solvers_named = top.has("solvers");
  deck.time = read_time(top.section("time"));
  deck.particles = read_particles(top.section("particles"));
  deck.grid = read_grid(top.section("grid"), deck.transition.model);
  deck.validation = read_validation(top.section("validation"));
  read_output(top.section("output"), deck);
  deck.phase_diagram = read_phase_diagram(top.section("phase_diagram"), deck);
  top.take("sweep");
  top.finish();

  if (deck.sweep) check_swept_keys(deck);
  deck.settings.declared.add(sweep_settings.declared);
  for (const Setting& setting : sweep_settings.all())
    deck.settings.set(setting.path, setting.value);
}

}  // namespace

Deck load_deck(const std::filesystem::path& path, const std::vector<std::string>& overrides,
               Needs needs, const FileReader& read) {
  Deck deck{.path = path, .problems = Problems(path.string())};
  deck.text = decode_text(read(path, limits::deck_bytes), path.string());
  deck.tree = parse_yaml(deck.text, deck.problems);
  if (deck.tree.kind != Node::Kind::map) {
    const bool empty = deck.tree.kind == Node::Kind::empty;
    deck.problems.add(empty ? 1 : deck.tree.line, {},
                      fmt::format("{}. A deck has sections such as 'initial:' and 'protocols:'.",
                                  empty ? "the file is empty" : "this is not a deck"));
    deck.problems.raise();
  }
  for (const std::string& setting : overrides) apply_setting(deck.tree, setting, deck.problems);
  const Deck unread = deck;
  read_sections(deck, needs, read);
  if (deck.problems.count() == 0 || !deck.sweep || !deck.sweep->supplies_keys) return deck;
  // The first case may be impossible where others are not, and must not end the whole sweep.
  for (const double sweep_fraction : {0.5, 1.0}) {
    Deck other = unread;
    read_sections(other, needs, read, sweep_fraction);
    if (other.problems.count() == 0) return other;
  }
  return deck;
}

Deck sweep_case(const Deck& deck, std::uint64_t index, const FileReader& read) {
  Deck one{.in_sweep = true,
           .path = deck.path,
           .text = deck.text,
           .tree = deck.tree,
           .problems = Problems(deck.path.filename().string())};
  const int line = deck.tree.line_of({"sweep"});
  std::erase_if(one.tree.children, [](const Node& node) { return lowercase(node.key) == "sweep"; });
  const std::vector<std::string> values = deck.sweep->values_of(index);
  for (std::size_t axis = 0; axis < values.size(); ++axis) {
    for (const KeyPath& path : deck.sweep->axes[axis].paths) {
      set_value(one.tree, path, {.kind = Node::Kind::scalar, .line = line, .text = values[axis]});
    }
  }
  read_sections(one, Needs::protocols, read);
  return one;
}

}  // namespace tumble
