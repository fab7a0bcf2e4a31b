// A deck, checked and typed.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "deck/problems.hpp"
#include "deck/settings.hpp"
#include "deck/tree.hpp"
#include "design/kinds.hpp"
#include "model/model.hpp"
#include "scales/steady_scales.hpp"

namespace tumble {

// In all these settings, an absent value is "auto": the run chooses it to suit the protocols.

struct TimeSettings {
  std::optional<double> end;
  std::optional<double> every;
  double settle_distance = 1e-3;
};

struct ParticleSettings {
  std::uint64_t count = 1'000'000;
  std::uint64_t seed = 1;
  bool work = true;
  std::optional<double> dt;
  std::uint64_t store = 0;
  bool heat = false;
};

struct GridSettings {
  std::optional<std::uint64_t> cells;
  std::optional<double> half_width;
  double tolerance = 1e-8;
  std::optional<std::uint64_t> ranks;  ///< that share each protocol's PDE
  std::optional<std::uint64_t> mesh_cells;
  std::optional<std::uint64_t> modes;
  std::optional<double> center;
  std::optional<double> half_height;
  std::optional<double> center_y;
  std::optional<std::uint64_t> mesh_cells_y;
  std::array<std::optional<Range>, 2> mesh_spans;

  [[nodiscard]] bool sizes_the_mesh() const { return mesh_cells || mesh_cells_y || modes; }
};

struct ValidationSettings {
  double false_alarm = 1e-4;
  double tolerance = 1e-4;
};

struct PhasePoint {
  double kappa;
  double lambda;
};

struct PhaseDiagramSettings {
  std::vector<double> kappa;
  std::vector<double> lambda;
  std::vector<PhasePoint> points;
};

/// One dimension of a sweep. A wildcard key stands for several paths, which vary together.
struct SweepAxis {
  std::string key;
  std::vector<KeyPath> paths;
  std::vector<std::string> values;  ///< as text, which keeps large counts exact
  bool from_range = false;  ///< whether the values were given by their ends and their number
  bool counts = false;      ///< whether the key takes whole numbers only
};

struct Sweep {
  std::vector<SweepAxis> axes;
  std::optional<std::uint64_t> ranks_per_case;
  bool supplies_keys = false;  ///< whether it varies a key that the deck has nowhere else

  [[nodiscard]] std::uint64_t cases() const;

  /// The value on each axis in one case. The last axis varies fastest.
  [[nodiscard]] std::vector<std::string> values_of(std::uint64_t index) const;
};

/// Gives the bytes of a file, up to a limit. It lets one rank read for all.
using FileReader = std::function<std::string(const std::filesystem::path&, std::size_t limit)>;

struct Deck {
  Transition transition;
  TransitionScales scales;                 ///< of that transition
  std::vector<ProtocolRequest> protocols;  ///< those without faults, in the deck's order
  bool run_particles = true;
  bool run_pde = true;
  bool solvers_named = false;  ///< if not, a solver that does not suit the model is left out
  TimeSettings time;
  ParticleSettings particles;
  GridSettings grid;
  ValidationSettings validation;
  std::filesystem::path output_file;
  std::optional<double> checkpoint_every;
  std::optional<PhaseDiagramSettings> phase_diagram;
  std::optional<Sweep> sweep;
  bool in_sweep = false;     ///< whether this is one case of a sweep
  bool interrupted = false;  ///< whether a stop came within a table, so the deck is incomplete

  std::filesystem::path path;
  std::string text;
  Node tree;  ///< after --set
  Settings settings;

  /// Lines that tell the user how its tables were read, warnings among them.
  std::vector<std::string> notices;

  /// What is wrong with it. Designing the protocols may add more before they are raised.
  Problems problems;

  void complain(const KeyPath& key, const std::string& message) {
    problems.add(tree.line_of(key), key, message);
  }
};

enum class Needs { steady_state, protocols };

/// Throws InputError only if the file is no YAML at all, or its potential is no formula; otherwise
/// see `Deck::problems`.
Deck load_deck(const std::filesystem::path& path, const std::vector<std::string>& overrides,
               Needs needs, const FileReader& read);

/// The deck of one case of a sweep.
Deck sweep_case(const Deck& deck, std::uint64_t index, const FileReader& read);

}  // namespace tumble
