#include "particles/kernel.hpp"

#include <algorithm>
#include <chrono>
#include <memory>

#include "numerics/interruption.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/kernel.cpp"
#include <hwy/foreach_target.h>  // before highway.h
//
#include <hwy/highway.h>

// These are compiled once for each instruction set. Only this file includes them, so they have no
// include guards.
#include "particles/built_in_traps-inl.hpp"
#include "particles/observer-inl.hpp"
#include "particles/ornstein_uhlenbeck-inl.hpp"
#include "particles/potential-inl.hpp"
#include "particles/rotor-inl.hpp"
#include "particles/run_and_tumble-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

// Each overload makes the object that applies a kind of trap to a block.
template <BuiltInTrap Kind>
std::unique_ptr<BlockTrap> make_trap(Kind trap, const Ensemble& ensemble, const BlockView& block) {
  return std::make_unique<BuiltInForce<Kind>>(trap, ensemble, block);
}

std::unique_ptr<BlockTrap> make_trap(const PotentialTrap& trap, const Ensemble& ensemble,
                                     const BlockView& block) {
  return std::make_unique<PotentialForce>(trap, ensemble, block);
}

/// Takes a block through the steps of the plan. The `Block` of a swimmer derives from
/// `SwimmerBlock`, is made from the `Ensemble`, and has two functions:
///
/// - `start` draws the propulsions, and the positions in the steady state of a harmonic trap.
/// - `move<Work>` takes a step in that trap, with the coefficients of step.hpp. It must load the
///   positions by `begin_step<Work>`, which adds the work of the stiffness's `change`. A swimmer
///   that tumbles also needs the `series`, and tumbles-inl.hpp.
template <typename Block>
class BlockIntegrator {
 public:
  explicit BlockIntegrator(const Ensemble& ensemble)
      : block(ensemble),
        trap(std::visit([&](const auto& kind)
                            HWY_ATTR { return make_trap(kind, ensemble, block.view()); },
                        ensemble.model().trap)),
        ensemble_(ensemble) {}

  void start(std::uint64_t index) {
    key_ = {ensemble_.settings.seed, index, 0};
    segment_ = 0;
    block.work.fill(0);
    if (ensemble_.settings.heat) block.active_work.fill(0);
    block.start(key_);
    trap->start(key_);
  }

  void advance(std::size_t until) {
    for (; segment_ < until; ++segment_) {
      const StepPlan& plan = ensemble_.plan;
      const Segment& segment = plan.segments[segment_];
      double held = 0;
      for (std::uint64_t i = 0; i < segment.steps; ++i) {
        if (!segment.interpolated) {
          take({segment.step, plan.extras.empty() ? no_extras_ : plan.extras[segment_],
                i == 0 ? segment.work_weight : 0, segment_, i},
               &plan.series[segment.place]);
          continue;
        }
        if (i % 2 == 0) plan.interpolations[segment.place].get_pair(i, pair_);
        const auto& [step, series, now_held, extras] = pair_[i % 2];
        take({step, extras, i == 0 ? segment.work_weight : now_held - held, segment_, i},
             series.data());
        held = now_held;
      }
    }
  }

  Block block;
  std::unique_ptr<BlockTrap> trap;

 private:
  HWY_NOINLINE void take(const PlannedStep& planned, const double* series) {
    if (slow_ && key_.step % steps_between_interruption_points == 0) interruption_point();
    if (const double change = trap->before(planned); change != 0) {
      block.template move<true>(key_, planned.step, planned.extras.propulsion, series, change);
    } else {
      block.template move<false>(key_, planned.step, planned.extras.propulsion, series, 0);
    }
    trap->after(planned);
    ++key_.step;
  }

  /// So many steps take well under a second, and the check costs nothing beside them.
  static constexpr std::uint64_t steps_between_interruption_points = 256;

  const Ensemble& ensemble_;
  bool slow_ = ensemble_.slow();
  StepKey key_{};
  std::size_t segment_ = 0;
  std::array<StepIntegrals, 2> pair_;  ///< the current two of a sequence of interpolated steps
  StepExtras no_extras_;
};

template <typename Block>
KernelTimes run_blocks(const Ensemble& ensemble, const Share& blocks,
                       EnsembleStatistics& statistics, StoredParticles& stored) {
  using Clock = std::chrono::steady_clock;
  const auto integrator = std::make_unique<BlockIntegrator<Block>>(ensemble);
  const auto observer = std::make_unique<Observer>(ensemble, integrator->block.view(),
                                                   *integrator->trap, statistics, stored);
  const Clock::time_point began = Clock::now();
  KernelTimes sampled;
  for (std::uint64_t index = blocks.begin; index < blocks.end; ++index) {
    constexpr std::uint64_t blocks_per_sample = 32;  // so that reading the clock costs little
    const bool timed = (blocks.end - index) % blocks_per_sample == 1;
    Clock::time_point last = Clock::now();
    const auto charge = [&](double& seconds) {
      if (!timed) return;
      const Clock::time_point now = Clock::now();
      seconds += std::chrono::duration<double>(now - last).count();
      last = now;
    };
    integrator->start(index);
    charge(sampled.start);
    integrator->advance(ensemble.plan.relaxation_segments);
    observer->begin();
    for (std::size_t frame = 0; frame < ensemble.plan.frames.size(); ++frame) {
      integrator->advance(ensemble.plan.frames[frame].segments_before);
      charge(sampled.steps);
      observer->observe(index, frame);
      charge(sampled.statistics);
    }
  }
  const double scale = std::chrono::duration<double>(Clock::now() - began).count() /
                       std::max(sampled.start + sampled.steps + sampled.statistics, 1e-9);
  return {scale * sampled.start, scale * sampled.steps, scale * sampled.statistics};
}

// Each overload chooses the code for a kind of swimmer. A new swimmer needs one.
auto* kernel_for(const RunAndTumble& /*swimmer*/) { return &run_blocks<RunAndTumbleBlock>; }

auto* kernel_for(const Rotor& swimmer) {
  return swimmer.dimension == 2 ? &run_blocks<RotorBlock<2>> : &run_blocks<RotorBlock<3>>;
}

auto* kernel_for(const OrnsteinUhlenbeck& swimmer) {
  if (swimmer.dimension == 1) return &run_blocks<OrnsteinUhlenbeckBlock<1>>;
  if (swimmer.dimension == 2) return &run_blocks<OrnsteinUhlenbeckBlock<2>>;
  return &run_blocks<OrnsteinUhlenbeckBlock<3>>;
}

auto* choose_kernel(const Swimmer& swimmer) {
  return std::visit([](const auto& kind) HWY_ATTR { return kernel_for(kind); }, swimmer);
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tumble {

HWY_EXPORT(choose_kernel);

KernelTimes simulate_blocks(const Ensemble& ensemble, const Share& blocks,
                            EnsembleStatistics& statistics, StoredParticles& stored) {
  const std::uint64_t limit = ensemble.settings.store;
  stored.resize(
      {std::min(blocks.begin * block_size, limit), std::min(blocks.end * block_size, limit)},
      ensemble.plan.frames.size(), stored_columns(ensemble.model(), ensemble.settings));
  const auto kernel = HWY_DYNAMIC_DISPATCH(choose_kernel)(ensemble.model().swimmer);
  return kernel(ensemble, blocks, statistics, stored);
}

ParticleResult simulate(const Ensemble& ensemble, StoredParticles* stored) {
  EnsembleStatistics statistics = empty_statistics(ensemble);
  StoredParticles unwanted;
  simulate_blocks(ensemble, {0, ensemble.blocks()}, statistics,
                  stored != nullptr ? *stored : unwanted);
  return summarise(statistics, ensemble);
}

}  // namespace tumble
#endif
