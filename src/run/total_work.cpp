#include "run/total_work.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "model/methods.hpp"
#include "numerics/error.hpp"
#include "numerics/progress_stage.hpp"
#include "pde/solver.hpp"

namespace tumble {
namespace {

// In response times after the command's end. The lag falls by a factor of e in each.
constexpr double lag_is_small = 7;      ///< 1e-3 is left, whose work may be extrapolated
constexpr double lag_is_tiny = 16;      ///< 1e-7 is left
constexpr double lag_is_rounding = 27;  ///< 2e-12 is left, the accuracy of the controls

/// The largest part of the work that may be extrapolated. The error is a tenth of that or less.
constexpr double most_extrapolated = 0.01;
/// Frames that are further apart, in response times, do not show the power at the last one.
constexpr double widest_interval = 2;
/// A control that is this near its target, relative to the target, has no large effect left.
constexpr double near_its_target = 3e-3;

/// Whether a control at the time t is further from its target than a quench leaves it after so many
/// response times, and also further than the given part of the target's own value.
bool still_lags(const Protocol& protocol, double t, double response_times, double of_target = 0) {
  const Transition& transition = protocol.transition();
  return std::ranges::any_of(transition.model.trap_controls(), [&](const Control& control) {
    const double target = transition.target[control];
    return std::abs(protocol.at(t)[control] - target) >
           std::max(std::exp(-response_times) * protocol.span(control),
                    of_target * std::abs(target));
  });
}

/// From this time on the controls are constant.
double end_of_lag(const Protocol& protocol) { return protocol.begin(protocol.last_piece()); }

/// Unless it is distributed, the PDE is cheap enough for one rank to take it past the last frame.
bool pde_can_go_on(const Deck& deck, const Plan& plan) {
  return deck.run_pde && !plan.pde.distributed();
}

std::string left_out(const PlannedProtocol& planned, const std::string& cause) {
  return fmt::format("{}: the mean work of the whole protocol is left out: {}",
                     planned.request.name, cause);
}

/// The PDE's last state and nothing else, if its mesh also serves the longer envelope.
PdeProgress state_to_go_on_from(const PdeProgress& last, const Envelope& so_far,
                                const Resolution& needed) {
  const auto& mesh = std::get<Resolution>(last.mesh);
  const bool wide_enough = !needed.span || (mesh.span && mesh.span->contains(needed.span->min) &&
                                            mesh.span->contains(needed.span->max));
  if (!wide_enough || mesh.cells < needed.cells || edges_of(so_far) != needed.edges) return {};
  PdeProgress progress = last;
  progress.result = {};
  return progress;
}

double work_by_longer_pde(const Deck& deck, const PlannedProtocol& planned, const PdeProgress& last,
                          const Listener& listener) {
  const ProgressStage stage("work of the lag");
  const Protocol& protocol = planned.protocol;
  const std::array frames{end_of_lag(protocol)};
  const Envelope envelope(protocol, frames[0], deck.scales);
  const MeshChoice mesh = mesh_choice(deck);
  if (const std::string reason = why_no_pde(envelope, mesh); !reason.empty())
    throw InputError(reason + ".");
  require_solvable(protocol, envelope);
  const Grid grid = default_grid(std::array{&envelope});
  const PdeResult result =
      solve_pde(Communicator(), {protocol, envelope, frames, grid, deck.grid.tolerance, mesh},
                state_to_go_on_from(last, planned.envelope, resolution_for(envelope, grid, mesh)));
  if (result.mesh_error > std::max(noticeable_error, last.result.mesh_error))
    listener.warn(fmt::format("{}: in the lag after time.end, {}", planned.request.name,
                              describe_mesh_error(result)));
  return result.mean_work.back();
}

/// Late in a lag the power falls as exp(-t / response_time), so the last two frames give the rest.
/// That needs the ensemble to change little, which a small lag alone does not ensure: 1e-3 of a
/// stiffness of 100 is ten times a target of 0.01. The result is empty unless it is sound.
std::optional<double> extrapolated_work(const PlannedProtocol& planned,
                                        std::span<const double> frames,
                                        std::span<const double> work) {
  const Protocol& protocol = planned.protocol;
  const std::size_t last = frames.size() - 1;
  const double interval = (frames[last] - frames[last - 1]) / planned.request.response_time;
  const bool after_command = frames[last - 1] >= protocol.duration();
  const bool shows_power = after_command && interval <= widest_interval;
  if (still_lags(protocol, frames[last], lag_is_small) ||
      (!shows_power && still_lags(protocol, frames[last], lag_is_tiny, near_its_target)))
    return std::nullopt;
  const double rest = after_command ? (work[last] - work[last - 1]) / std::expm1(interval) : 0;
  const auto [least, most] = std::ranges::minmax(work);
  if (std::abs(rest) > most_extrapolated * std::max(-least, most)) return std::nullopt;
  return work[last] + rest;
}

/// A time.end that leaves so many response times after the command, and one to spare.
double end_beyond(const PlannedProtocol& planned, double response_times) {
  return planned.protocol.duration() + (response_times + 1) * planned.request.response_time;
}

std::string advice_to_end_at(double end) {
  return fmt::format(
      "the trap still lags behind its command at time.end. Raise that to {:.6g} or more.", end);
}

}  // namespace

std::string why_no_total_work(const Deck& deck, const Plan& plan, const PlannedProtocol& planned) {
  const double end = plan.sampling.frames.back();
  const double duration = planned.protocol.duration();
  const bool measured = deck.run_pde || deck.particles.work;
  if (methods_for(deck.transition.model).exact || pde_can_go_on(deck, plan) || !measured ||
      end < duration || !still_lags(planned.protocol, end, lag_is_small))
    return {};
  const bool needs_longer = still_lags(planned.protocol, end_beyond(planned, lag_is_small),
                                       lag_is_tiny, most_extrapolated);
  return left_out(planned,
                  advice_to_end_at(end_beyond(planned, needs_longer ? lag_is_tiny : lag_is_small)));
}

std::optional<double> measured_total_work(const Deck& deck, const Plan& plan,
                                          const PlannedProtocol& planned,
                                          std::span<const double> work, const PdeProgress& pde,
                                          const Listener& listener) {
  const Protocol& protocol = planned.protocol;
  const std::vector<double>& frames = plan.sampling.frames;
  if (work.empty() || frames.back() < protocol.duration() ||
      !why_no_total_work(deck, plan, planned).empty())
    return std::nullopt;
  if (frames.back() >= end_of_lag(protocol) ||
      !still_lags(protocol, frames.back(), lag_is_rounding))
    return work.back();
  const double ample_end = end_beyond(planned, lag_is_tiny);
  std::string cause = advice_to_end_at(
      still_lags(protocol, frames.back(), lag_is_tiny) ? ample_end : end_of_lag(protocol));
  if (pde_can_go_on(deck, plan)) {
    try {
      return work_by_longer_pde(deck, planned, pde, listener);
    } catch (const std::runtime_error& error) {  // the frames are worth keeping all the same
      cause = fmt::format("the PDE cannot follow the lag after time.end: {}", error.what());
    }
  }
  const std::optional<double> total = extrapolated_work(planned, frames, work);
  if (!total) listener.warn(left_out(planned, cause));
  return total;
}

}  // namespace tumble
