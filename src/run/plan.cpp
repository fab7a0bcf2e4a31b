#include "run/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "deck/limits.hpp"
#include "model/methods.hpp"
#include "numerics/numbers.hpp"
#include "numerics/progress_stage.hpp"
#include "protocol/sampling.hpp"
#include "run/first_state.hpp"
#include "run/total_work.hpp"

namespace tumble {
namespace {

// By default a run lasts until the ensemble has visibly settled. A distance falls by a factor of e
// in each relaxation time, and the trap's lag does so in each response time.
constexpr double relaxations_of_quench = 10;
constexpr double relaxations_after_protocol = 2;
constexpr double response_times_after_protocol = 8;

/// The least number of frames by default, which is enough for a smooth plot.
constexpr double default_frames = 80;

/// The largest of 1, 2 and 5 times a power of ten that is not above the value.
double round_interval(double value) {
  const double decade = std::pow(10.0, std::floor(std::log10(value)));
  return round_decimal(decade * (value >= 5 * decade ? 5 : value >= 2 * decade ? 2 : 1));
}

/// Long enough for the slowest protocol to end, and for a quench to settle.
double default_end(Deck& deck, const Designs& designs) {
  double relaxation_time = 0;
  blaming_potential(deck, [&] { relaxation_time = deck.scales.target.settling_time(); });
  double end = relaxations_of_quench * relaxation_time;
  for (const ProtocolRequest& request : deck.protocols) {
    end = std::max(end, designs.at(request.name).duration() +
                            response_times_after_protocol * request.response_time +
                            relaxations_after_protocol * relaxation_time);
  }
  const double unit = deck.time.every.value_or(round_interval(end / 10));
  return round_decimal(unit * std::ceil(end / unit - 1e-9));
}

/// The multiples of `every`, and the end of the run and of each protocol. A multiple that differs
/// from such an end only by rounding is dropped.
std::vector<double> frame_times(double end, double every, const Designs& designs) {
  std::vector<double> frames{0, end};
  for (const auto& [name, protocol] : designs) {
    if (protocol.duration() < end) frames.push_back(protocol.duration());
  }
  const std::vector<double> special = frames;
  for (std::size_t i = 1; static_cast<double>(i) * every < end; ++i) {
    const double t = round_decimal(static_cast<double>(i) * every);
    const auto is_near = [t](double other) { return std::abs(t - other) < 1e-12 * t; };
    if (std::ranges::none_of(special, is_near)) frames.push_back(t);
  }
  std::ranges::sort(frames);
  frames.erase(std::unique(frames.begin(), frames.end()), frames.end());
  return frames;
}

void check_sizes(Deck& deck, double frames, double cells) {
  const auto protocols = static_cast<double>(deck.protocols.size());
  cells = std::pow(cells, Grid{.geometry = deck.transition.model.geometry()}.axis_count());
  const StoreShape one_frame{
      .frames = 1, .columns = stored_columns(deck.transition.model, ensemble_options(deck))};
  const double stored = one_frame.bytes_per_particle() * frames * protocols *
                        static_cast<double>(deck.particles.store);
  const double most_stored = deck.in_sweep ? limits::stored_bytes_in_sweep : limits::stored_bytes;
  if (frames > limits::frames) {
    deck.complain({"time", "every"},
                  fmt::format("this gives {:.6g} frames, over the limit of {}. Raise it.", frames,
                              limits::frames));
  } else if (frames * cells * protocols > limits::density_values) {
    deck.complain({"grid", "cells"},
                  fmt::format("frames x cells x protocols is {:.0f} x {} x {}, over the limit of "
                              "{:g}. Lower grid.cells, or raise time.every.",
                              frames, cells, protocols, limits::density_values));
  } else if (deck.run_particles && stored > most_stored) {
    deck.complain({"particles", "store"},
                  fmt::format("this would store {:.3g} bytes, over the limit of {:g}{}. Lower it.",
                              stored, most_stored, deck.in_sweep ? " for a case of a sweep" : ""));
  }
}

/// Returns the reason why the PDE cannot run, or nothing if it can.
std::string plan_pde(Deck& deck, Plan& plan) {
  for (const PlannedProtocol& planned : plan.protocols) {
    if (std::string reason = why_no_pde(planned.envelope, mesh_choice(deck)); !reason.empty())
      return reason;
  }
  PdePlan pde;
  for (const PlannedProtocol& planned : plan.protocols)
    pde.add(deck, planned.envelope, plan.sampling.frames);
  if (pde.distributed())
    blaming_potential(deck, [&] { pde.add(deck, Envelope(deck.scales.target)); });
  std::string reason = pde.why_too_costly(deck);
  if (reason.empty()) plan.pde = std::move(pde);
  return reason;
}

void choose_solvers(Deck& deck, Plan& plan) {
  const std::string reason = deck.run_pde ? plan_pde(deck, plan) : "";
  if (reason.empty()) return;
  const Model& model = deck.transition.model;
  const bool sized =
      pde_parallelism(model) == Parallelism::distributed && deck.grid.sizes_the_mesh();
  if (deck.solvers_named || sized) {
    return deck.complain(
        {deck.solvers_named ? "solvers" : "grid"},
        fmt::format("the PDE cannot run: {}. Write 'solvers: [particles]'.", reason));
  }
  deck.run_pde = false;
  deck.settings.set({"solvers"}, "[particles]");
  plan.warnings.push_back(fmt::format("the PDE is left out: {}. {}", reason,
                                      methods_for(model).exact
                                          ? "The particles are held against the exact results."
                                          : "Nothing checks the particles."));
}

void choose_grid(Deck& deck, Plan& plan, bool kept) {
  std::vector<const Envelope*> envelopes;
  for (const PlannedProtocol& planned : plan.protocols) envelopes.push_back(&planned.envelope);
  const Grid fitting = default_grid(envelopes);
  Grid& grid = plan.sampling.grid;
  if (!kept) grid = chosen_grid(deck.grid, fitting);
  if (const std::string warning = why_too_narrow(grid, fitting); !warning.empty())
    plan.warnings.push_back(warning);
  for (const PlannedProtocol& planned : plan.protocols) {
    if (!deck.run_pde || plan.pde.distributed() || !has_own_mesh(deck.transition.model)) break;
    const std::size_t needed = resolution_for(planned.envelope, fitting, mesh_choice(deck)).cells;
    if (resolution_for(planned.envelope, grid, mesh_choice(deck)).cells >= needed) continue;
    plan.warnings.push_back(
        fmt::format("grid.cells also holds the PDE's mesh to {} cells, but {} needs {}. Set "
                    "grid.mesh_cells to that.",
                    grid.cells, planned.request.name, needed));
  }
  check_sizes(deck, static_cast<double>(plan.sampling.frames.size()),
              static_cast<double>(grid.cells));
}

/// The exact variance guides the lengths of the steps. It is integrated only if they ask for it,
/// and then serves the results too.
Ensemble plan_ensemble(PlannedProtocol& planned, const Sampling& sampling,
                       const EnsembleOptions& options,
                       const std::shared_ptr<const InitialDistribution>& start) {
  std::optional<ExactSolution> exact;
  const auto guide = [&](double t) {
    if (!exact) exact.emplace(planned.protocol, sampling.frames.back());
    return exact->variance(t);
  };
  Ensemble ensemble = make_ensemble(planned.protocol, planned.envelope, guide, sampling.frames,
                                    sampling.grid, options, start);
  if (exact && methods_for(planned.protocol.transition().model).exact) {
    planned.exact = at_frames(*exact, sampling.frames);
  }
  return ensemble;
}

/// An upper estimate, from the datasets that output/protocol_record.cpp writes.
double file_bytes(const Deck& deck, const Plan& plan) {
  constexpr double number = 8;                // bytes
  constexpr double series_of_frame = 800;     // the means, their errors and the comparisons
  constexpr double group_metadata = 100'000;  // HDF5's own, for one protocol
  const auto frames = static_cast<double>(plan.sampling.frames.size());
  const Grid& grid = plan.sampling.grid;
  const double density = number * static_cast<double>(grid.values());
  // In units of one density: the potential with the exact density, or with the particles'
  // polarization; the PDE's fields; and the particles' density and counts.
  const double densities = (grid.directions() > 1 ? 1.5 : 4) + (deck.run_pde ? 1 : 0) +
                           (plan.pde.distributed() ? 2 : 0) + (deck.run_particles ? 2 : 0);
  const double stored =
      (plan.store.bytes_per_particle() + number) * static_cast<double>(plan.store.particles);
  const double row = number * static_cast<double>(2 + deck.transition.model.controls.size());
  double bytes = density + 2 * static_cast<double>(deck.text.size());
  for (const PlannedProtocol& planned : plan.protocols) {
    bytes += frames * (density * densities + series_of_frame) + stored +
             row * count_curve_rows(planned.protocol) + group_metadata;
  }
  return bytes;
}

}  // namespace

void check_sizes(Deck& deck) {
  const bool timed = deck.time.end && deck.time.every;
  check_sizes(deck, timed ? std::ceil(*deck.time.end / *deck.time.every) + 1 : 2,
              static_cast<double>(deck.grid.cells.value_or(1)));
}

EnsembleOptions ensemble_options(const Deck& deck) {
  const auto& [count, seed, work, dt, store, heat] = deck.particles;
  return {count, seed, work, dt, store, heat};
}

MeshChoice mesh_choice(const Deck& deck) {
  return {deck.grid.mesh_cells, deck.grid.modes, deck.grid.mesh_cells_y, deck.grid.mesh_spans};
}

Plan make_plan(Deck& deck, const Designs& designs, std::optional<Sampling> kept) {
  const ProgressStage stage("planning");
  Plan plan;
  Sampling& sampling = plan.sampling;
  if (kept) {
    sampling = *kept;
  } else {
    const double end = deck.time.end ? *deck.time.end : default_end(deck, designs);
    sampling.every = deck.time.every.value_or(round_interval(end / default_frames));
    check_sizes(deck, std::ceil(end / sampling.every) + 1, 1);
    deck.problems.raise();
    sampling.frames = frame_times(end, sampling.every, designs);
  }
  const double end = sampling.frames.back();
  for (const ProtocolRequest& request : deck.protocols) {
    const Protocol& protocol = designs.at(request.name);
    blaming_protocol(deck, request.name, [&] {
      plan.protocols.push_back({request, protocol, Envelope(protocol, end, deck.scales)});
      if (deck.run_pde) require_solvable(protocol, plan.protocols.back().envelope);
    });
    plan.store.protocols.push_back(request.name);
  }
  deck.problems.raise();
  choose_solvers(deck, plan);
  choose_grid(deck, plan, kept.has_value());
  deck.problems.raise();

  if (deck.run_particles) {
    std::shared_ptr<const InitialDistribution> start;
    blaming_potential(deck, [&] { start = choose_start(deck, plan.warnings); });
    for (PlannedProtocol& planned : plan.protocols) {
      blaming_protocol(deck, planned.request.name, [&] {
        plan.ensembles.push_back(plan_ensemble(planned, sampling, ensemble_options(deck), start));
      });
    }
    deck.problems.raise();

    plan.store.particles = deck.particles.store;
    plan.store.columns = stored_columns(deck.transition.model, ensemble_options(deck));
  }
  for (const PlannedProtocol& planned : plan.protocols) {
    if (const std::string doubt = doubt_on_wells(planned.envelope); !doubt.empty())
      plan.warnings.push_back(fmt::format("{}: {}", planned.request.name, doubt));
    if (std::string warning = why_no_total_work(deck, plan, planned); !warning.empty())
      plan.warnings.push_back(std::move(warning));
  }
  plan.store.frames = sampling.frames.size();
  plan.store.plane_cells = plan.pde.distributed() ? sampling.grid.cells : 0;
  plan.file_bytes = file_bytes(deck, plan);
  deck.settings.set({"time", "end"}, fmt::format("{}", end));
  deck.settings.set({"time", "every"}, fmt::format("{}", sampling.every));
  record_grid(deck, sampling.grid);
  return plan;
}

Grid chosen_grid(const GridSettings& settings, const Grid& fitting) {
  Grid grid = fitting;
  grid.cells = settings.cells.value_or(fitting.cells);
  const auto choose = [](std::optional<double> half, std::optional<double> middle, double& its_half,
                         double& its_middle) {
    const double chosen = middle.value_or(half ? 0 : its_middle);
    its_half = half.value_or(its_half + std::abs(chosen - its_middle));
    its_middle = chosen;
  };
  choose(settings.half_width, settings.center, grid.half_width, grid.middle);
  if (grid.axis_count() > 1)
    choose(settings.half_height ? settings.half_height : settings.half_width, settings.center_y,
           grid.half_height, grid.middle_y);
  return grid;
}

void record_grid(Deck& deck, const Grid& grid) {
  deck.settings.set({"grid", "cells"}, fmt::format("{}", grid.cells));
  for (const auto& [key, value] : {std::pair{"half_width", grid.half_width},
                                   {"center", grid.middle},
                                   {"half_height", grid.half_height},
                                   {"center_y", grid.middle_y}}) {
    if (deck.settings.find({"grid", key}) != nullptr)
      deck.settings.set({"grid", key}, fmt::format("{}", value));
  }
}

std::string why_too_narrow(const Grid& grid, const Grid& fitting) {
  if (covers(grid, fitting)) return {};
  std::string extent = fmt::format("{}", fitting.half_width);
  if (fitting.middle != 0 || grid.middle != 0)
    extent += fmt::format(" from x = {}, and grid.center is {}", fitting.middle, grid.middle);
  if (grid.axis_count() > 1)
    extent += fmt::format(", and {} from y = {}", fitting.half_height, fitting.middle_y);
  return fmt::format(
      "grid.half_width is {}, but the particles may reach {}. The densities leave out what lies "
      "beyond; variances, works and distances do not.",
      grid.half_width, extent);
}

}  // namespace tumble
