#include "particles/kernel.hpp"

#include <algorithm>
#include <chrono>
#include <memory>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/kernel.cpp"
#include <hwy/foreach_target.h>  // before highway.h
//
#include <hwy/highway.h>

#include "particles/observer-inl.hpp"
#include "particles/ornstein_uhlenbeck-inl.hpp"
#include "particles/potential-inl.hpp"
#include "particles/rotor-inl.hpp"
#include "particles/round_traps-inl.hpp"
#include "particles/run_and_tumble-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

template <typename TrapType>
std::unique_ptr<BlockTrap> make_trap(TrapType trap, const Ensemble& ensemble,
                                     const BlockView& block) {
  return std::make_unique<RoundTrap<TrapType>>(trap, ensemble, block);
}

std::unique_ptr<BlockTrap> make_trap(const PotentialTrap& trap, const Ensemble& ensemble,
                                     const BlockView& block) {
  return std::make_unique<PotentialForce>(trap, ensemble, block);
}

/// Takes a swimmer's block along the plan.
template <typename Block>
class Walker {
 public:
  explicit Walker(const Ensemble& ensemble)
      : block(ensemble),
        trap(std::visit([&](const auto& kind)
                            HWY_ATTR { return make_trap(kind, ensemble, block.view()); },
                        ensemble.model().trap)),
        ensemble_(ensemble),
        slow_(ensemble.slow()) {}

  void start(std::uint64_t index) {
    turn_ = {ensemble_.settings.seed, index, 0};
    run_ = 0;
    block.work.fill(0);
    if (ensemble_.settings.heat) block.active_work.fill(0);
    block.start(turn_);
    trap->start(turn_);
  }

  void advance(std::size_t until_run) {
    for (; run_ < until_run; ++run_) {
      const StepPlan& plan = ensemble_.plan;
      const StepRun& run = plan.runs[run_];
      double held = 0;
      for (std::uint64_t i = 0; i < run.steps; ++i) {
        if (!run.glides) {
          take({run.step, plan.extras.empty() ? no_extras_ : plan.extras[run_],
                i == 0 ? run.work_weight : 0, run_, i},
               &plan.series[run.place]);
          continue;
        }
        if (i % 2 == 0) plan.glides[run.place].get_pair(i, pair_);
        const auto& [step, series, now_held, extras] = pair_[i % 2];
        take({step, extras, i == 0 ? run.work_weight : now_held - held, run_, i}, series.data());
        held = now_held;
      }
    }
  }

  Block block;
  std::unique_ptr<BlockTrap> trap;

 private:
  HWY_NOINLINE void take(const Stride& stride, const double* series) {
    if (slow_ && turn_.step % 256 == 0) interruption_point();
    if (const double change = trap->before(stride); change != 0) {
      block.template move<true>(turn_, stride.step, stride.extras.wander, series, change);
    } else {
      block.template move<false>(turn_, stride.step, stride.extras.wander, series, 0);
    }
    trap->after(stride);
    ++turn_.step;
  }

  const Ensemble& ensemble_;
  bool slow_;
  Turn turn_{};
  std::size_t run_ = 0;
  std::array<StepIntegrals, 2> pair_;  ///< of the glide under way
  StepExtras no_extras_;
};

template <typename Block>
KernelTimes run_blocks(const Ensemble& ensemble, const Share& blocks, Tallies& tallies,
                       StoredParticles& stored) {
  using Clock = std::chrono::steady_clock;
  const auto walker = std::make_unique<Walker<Block>>(ensemble);
  const auto observer =
      std::make_unique<Observer>(ensemble, walker->block.view(), *walker->trap, tallies, stored);
  const Clock::time_point began = Clock::now();
  KernelTimes sampled;
  for (std::uint64_t index = blocks.begin; index < blocks.end; ++index) {
    const bool timed = (blocks.end - index) % 32 == 1;
    Clock::time_point last = Clock::now();
    const auto charge = [&](double& seconds) {
      if (!timed) return;
      const Clock::time_point now = Clock::now();
      seconds += std::chrono::duration<double>(now - last).count();
      last = now;
    };
    walker->start(index);
    charge(sampled.start);
    walker->advance(ensemble.plan.runs_to_relax);
    observer->begin();
    for (std::size_t frame = 0; frame < ensemble.plan.frames.size(); ++frame) {
      walker->advance(ensemble.plan.frames[frame].runs_before);
      charge(sampled.steps);
      observer->observe(index, frame);
      charge(sampled.tallies);
    }
  }
  const double scale = std::chrono::duration<double>(Clock::now() - began).count() /
                       std::max(sampled.start + sampled.steps + sampled.tallies, 1e-9);
  return {scale * sampled.start, scale * sampled.steps, scale * sampled.tallies};
}

// Each calls `run` with the type of a swimmer's block.
template <typename Run>
KernelTimes with_block(const RunAndTumble& /*swimmer*/, const Run& run) {
  return run(std::type_identity<TwoStateBlock>());
}

template <typename Run>
KernelTimes with_block(const Rotor& swimmer, const Run& run) {
  if (swimmer.dimension == 2) return run(std::type_identity<RotorBlock<2>>());
  return run(std::type_identity<RotorBlock<3>>());
}

template <typename Run>
KernelTimes with_block(const OrnsteinUhlenbeck& swimmer, const Run& run) {
  if (swimmer.dimension == 1) return run(std::type_identity<GaussianBlock<1>>());
  if (swimmer.dimension == 2) return run(std::type_identity<GaussianBlock<2>>());
  return run(std::type_identity<GaussianBlock<3>>());
}

KernelTimes run_any_blocks(const Ensemble& ensemble, const Share& blocks, Tallies& tallies,
                           StoredParticles& stored) {
  const auto run = [&](const auto& swimmer) HWY_ATTR {
    return with_block(swimmer, [&](auto block) HWY_ATTR {
      return run_blocks<typename decltype(block)::type>(ensemble, blocks, tallies, stored);
    });
  };
  return std::visit(run, ensemble.model().swimmer);
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tumble {

HWY_EXPORT(run_any_blocks);

KernelTimes simulate_blocks(const Ensemble& ensemble, const Share& blocks, Tallies& tallies,
                            StoredParticles& stored) {
  const std::uint64_t limit = ensemble.settings.store;
  stored.resize(
      {std::min(blocks.begin * block_size, limit), std::min(blocks.end * block_size, limit)},
      ensemble.plan.frames.size(), stored_columns(ensemble.model(), ensemble.settings));
  return HWY_DYNAMIC_DISPATCH(run_any_blocks)(ensemble, blocks, tallies, stored);
}

}  // namespace tumble
#endif
