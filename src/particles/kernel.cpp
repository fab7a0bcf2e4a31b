#include "particles/kernel.hpp"

#include <algorithm>
#include <chrono>
#include <cstring>
#include <memory>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/kernel.cpp"
#include <hwy/foreach_target.h>  // before highway.h
//
#include <hwy/highway.h>

#include "particles/run_and_tumble-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// Reads a block at a frame. Only its first `live` particles belong to the ensemble.
class Observer {
 public:
  Observer(const Ensemble& ensemble, Tallies& tallies, StoredParticles& stored)
      : ensemble_(ensemble), tallies_(tallies), stored_(stored) {}

  template <typename TrapType>
  void observe(TrapType trap, const TumblingBlock& block, std::uint64_t index, std::size_t frame) {
    const std::uint64_t first = index * block_size;
    const std::size_t live = std::min<std::uint64_t>(block_size, ensemble_.settings.count - first);
    count_cells(block, live, frame);
    FrameSums& sums = tallies_.sums[frame];
    add_powers<true>(block.position.data(), live, sums.x2, sums.x4);
    if (ensemble_.settings.work) {
      complete_work(trap, block, frame);
      add_powers<false>(work_.data(), live, sums.work, sums.work2);
      if (frame + 1 == tallies_.sums.size()) tallies_.final_work.add({work_.data(), live});
    }
    if (first < stored_.particles.end) store(block, first, frame);
  }

 private:
  void count_cells(const TumblingBlock& block, std::size_t live, std::size_t frame) {
    const Reals d;
    const hn::Rebind<std::int32_t, Reals> narrow;
    const Grid& grid = ensemble_.grid;
    const auto cells = static_cast<double>(grid.cells);
    const Real scale = hn::Set(d, 1 / grid.spacing());
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      Real slot = hn::MulAdd(hn::Load(d, &block.position[i]), scale, hn::Set(d, cells / 2 + 1));
      slot = hn::IfThenElseZero(hn::Gt(slot, hn::Zero(d)), hn::Min(slot, hn::Set(d, cells + 1.5)));
      const auto leftward = hn::Lt(hn::Load(d, &block.direction[i]), hn::Zero(d));
      slot = hn::Add(slot, hn::IfThenElseZero(leftward, hn::Set(d, cells + 2)));
      hn::Store(hn::DemoteTo(narrow, slot), narrow, &slots_[i]);
    }
    std::uint64_t* counts = &tallies_.counts[frame * 2 * (grid.cells + 2)];
    // Slots are read in batches: a load may have to wait until all earlier stores know their
    // address.
    std::size_t done = 0;
    for (; done + 8 <= live; done += 8) {
      std::array<std::uint64_t, 4> pairs{};
      std::memcpy(pairs.data(), &slots_[done], sizeof pairs);
      for (const std::uint64_t pair : pairs) {
        ++counts[pair & 0xFFFFFFFF];
        ++counts[pair >> 32];
      }
    }
    for (; done < live; ++done) ++counts[slots_[done]];
  }

  /// Adds the block's sum of the values, or of their squares, and the sum of the squares of that.
  template <bool Squared>
  static void add_powers(const double* values, std::size_t live, OrderFreeSum& total,
                         OrderFreeSum& total_of_squares) {
    const Reals d;
    const std::size_t lanes = hn::Lanes(d);
    const auto term = [&](std::size_t i) HWY_ATTR {
      const Real value = hn::Load(d, values + i);
      return Squared ? hn::Mul(value, value) : value;
    };
    Real sum = hn::Zero(d);
    Real squares = hn::Zero(d);
    std::size_t i = 0;
    for (; i + 2 * lanes <= live; i += 2 * lanes) {  // in pairs, which halves the chains of sums
      const Real first = term(i);
      const Real second = term(i + lanes);
      sum = hn::Add(sum, hn::Add(first, second));
      squares = hn::Add(squares, hn::MulAdd(first, first, hn::Mul(second, second)));
    }
    for (; i < live; i += lanes) {
      const Real value = hn::IfThenElseZero(hn::FirstN(d, std::min(live - i, lanes)), term(i));
      sum = hn::Add(sum, value);
      squares = hn::MulAdd(value, value, squares);
    }
    const double block_sum = hn::GetLane(hn::SumOfLanes(d, sum));
    const double block_squares = hn::GetLane(hn::SumOfLanes(d, squares));
    total.add(block_sum);
    total_of_squares.add(block_squares);
  }

  template <typename TrapType>
  void complete_work(TrapType trap, const TumblingBlock& block, std::size_t frame) {
    const Reals d;
    const Real weight = hn::Set(d, ensemble_.plan.frames[frame].work_weight / 2);
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Real energy = doubled_energy(trap, hn::Load(d, &block.position[i]));
      hn::Store(hn::MulAdd(weight, energy, hn::Load(d, &block.work[i])), d, &work_[i]);
    }
  }

  void store(const TumblingBlock& block, std::uint64_t first, std::size_t frame) {
    const Share& range = stored_.particles;
    const std::size_t count = std::min<std::uint64_t>(block_size, range.end - first);
    const std::size_t offset = frame * range.size() + (first - range.begin);
    std::copy_n(block.position.data(), count, &stored_.position[offset]);
    std::int8_t* HWY_RESTRICT directions = &stored_.direction[offset];
    for (std::size_t i = 0; i < count; ++i) {
      directions[i] = static_cast<std::int8_t>(block.direction[i]);
    }
    if (ensemble_.settings.work) std::copy_n(work_.data(), count, &stored_.work[offset]);
  }

  BlockArray<std::int32_t> slots_{};
  BlockArray<double> work_{};
  const Ensemble& ensemble_;
  Tallies& tallies_;
  StoredParticles& stored_;
};

template <typename TrapType>
KernelTimes run_blocks(RunAndTumble /*swimmer*/, TrapType trap, const Ensemble& ensemble,
                       const Share& blocks, Tallies& tallies, StoredParticles& stored) {
  using Clock = std::chrono::steady_clock;
  const auto block = std::make_unique<TumblingBlock>(ensemble);
  const auto observer = std::make_unique<Observer>(ensemble, tallies, stored);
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
    block->start(index);
    charge(sampled.start);
    std::size_t run = 0;
    for (std::size_t frame = 0; frame < ensemble.plan.frames.size(); ++frame) {
      for (; run < ensemble.plan.frames[frame].runs_before; ++run) {
        block->advance(trap, ensemble.plan.runs[run]);
      }
      charge(sampled.steps);
      observer->observe(trap, *block, index, frame);
      charge(sampled.tallies);
    }
  }
  const double scale = std::chrono::duration<double>(Clock::now() - began).count() /
                       std::max(sampled.start + sampled.steps + sampled.tallies, 1e-9);
  return {scale * sampled.start, scale * sampled.steps, scale * sampled.tallies};
}

KernelTimes run_any_blocks(const Ensemble& ensemble, const Share& blocks, Tallies& tallies,
                           StoredParticles& stored) {
  const auto run = [&](auto swimmer, auto trap) HWY_ATTR {
    return run_blocks(swimmer, trap, ensemble, blocks, tallies, stored);
  };
  return std::visit(run, ensemble.model.swimmer, ensemble.model.trap);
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
      ensemble.plan.frames.size(), ensemble.settings.work);
  return HWY_DYNAMIC_DISPATCH(run_any_blocks)(ensemble, blocks, tallies, stored);
}

Ensemble make_ensemble(const Protocol& protocol, const Envelope& envelope,
                       const VarianceGuide& guide, std::span<const double> frames, const Grid& grid,
                       const EnsembleOptions& settings) {
  const auto& [model, initial, target] = protocol.transition();
  return {model, steady_shape(initial, model.mobility),
          plan_steps(protocol, envelope, guide, frames, settings), grid, settings};
}

void StoredParticles::resize(const Share& range, std::size_t frames, bool with_work) {
  particles = range;
  position.resize(frames * range.size());
  direction.resize(frames * range.size());
  work.resize(with_work ? frames * range.size() : 0);
}

}  // namespace tumble
#endif
