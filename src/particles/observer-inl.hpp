// What is read off a block of particles at each frame, once for each instruction set.
#if defined(TUMBLE_PARTICLES_OBSERVER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_OBSERVER_INL
#undef TUMBLE_PARTICLES_OBSERVER_INL
#else
#define TUMBLE_PARTICLES_OBSERVER_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstring>

#include "particles/kernel.hpp"
#include "particles/swarm-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// Only the first particles of the last block belong to the ensemble: the `live` ones.
class Observer {
 public:
  Observer(const Ensemble& ensemble, Tallies& tallies, StoredParticles& stored)
      : ensemble_(ensemble), tallies_(tallies), stored_(stored) {}

  /// At t = 0, before any jump.
  template <typename TrapType, std::size_t D>
  void begin(TrapType trap, const Swarm<D>& swarm) {
    if (!ensemble_.settings.heat) return;
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(Reals())) {
      const Vector<D> x = load(swarm.position, i);
      const Real energy = hn::Mul(hn::Set(Reals(), ensemble_.initial[stiffness] / 2),
                                  doubled_energy(trap, dot(x, x)));
      hn::Store(energy, Reals(), &first_energy_[i]);
    }
  }

  template <typename TrapType, std::size_t D>
  void observe(TrapType trap, const Swarm<D>& swarm, std::uint64_t index, std::size_t frame) {
    const std::uint64_t first = index * block_size;
    const std::size_t live = std::min<std::uint64_t>(block_size, ensemble_.settings.count - first);
    FrameSums& sums = tallies_.sums[frame];
    const double* place = swarm.position[0].data();
    const double* heading = swarm.propulsion[0].data();
    if constexpr (D > 1) {
      take_radial_parts(swarm);
      place = distance_.data();
      heading = outward_.data();
    }
    count_cells(place, heading, live, frame);
    add_position_powers(place, live, sums);
    for (std::size_t axis = 0; axis < D; ++axis) {
      sums[FrameSums::position + axis].add(sum_up<false>(swarm.position[axis].data(), live)[0]);
    }
    if (ensemble_.settings.work) {
      complete_work(trap, swarm, frame);
      add_with_squares(work_.data(), live, &sums[FrameSums::work]);
      if (frame + 1 == tallies_.sums.size()) tallies_.final_work.add({work_.data(), live});
    }
    if (ensemble_.settings.heat) {
      complete_heat(trap, swarm, frame);
      add_with_squares(swarm.active_work.data(), live, &sums[FrameSums::active_work]);
      add_with_squares(heat_.data(), live, &sums[FrameSums::heat]);
    }
    if (first < stored_.particles.end) keep(swarm, first, frame);
  }

 private:
  template <std::size_t D>
  void take_radial_parts(const Swarm<D>& swarm) {
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(Reals())) {
      const Vector<D> x = load(swarm.position, i);
      hn::Store(hn::Sqrt(dot(x, x)), Reals(), &distance_[i]);
      hn::Store(dot(x, load(swarm.propulsion, i)), Reals(), &outward_[i]);
    }
  }

  void count_cells(const double* place, const double* heading, std::size_t live,
                   std::size_t frame) {
    const Reals d;
    const hn::Rebind<std::int32_t, Reals> narrow;
    const Grid& grid = ensemble_.grid;
    const auto cells = static_cast<double>(grid.cells);
    const Real scale = hn::Set(d, 1 / grid.spacing());
    const Real centre = hn::Set(d, grid.radial ? 1 : cells / 2 + 1);
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      Real slot = hn::MulAdd(hn::Load(d, place + i), scale, centre);
      slot = hn::IfThenElseZero(hn::Gt(slot, hn::Zero(d)), hn::Min(slot, hn::Set(d, cells + 1.5)));
      const auto backward = hn::Lt(hn::Load(d, heading + i), hn::Zero(d));
      slot = hn::Add(slot, hn::IfThenElseZero(backward, hn::Set(d, cells + 2)));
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

  /// The sum of the values or of their squares, the sum of the squares of that, and of those again
  /// after scaling.
  template <bool Squared>
  static HWY_INLINE std::array<double, 3> sum_up(const double* values, std::size_t live,
                                                 double scale = 0) {
    const Reals d;
    const std::size_t lanes = hn::Lanes(d);
    const auto term = [&](std::size_t i) HWY_ATTR {
      const Real value = hn::Load(d, values + i);
      return Squared ? hn::Mul(value, value) : value;
    };
    const auto fourth_power = [&](Real value) HWY_ATTR {
      const Real square = hn::Mul(hn::Mul(value, value), hn::Set(d, scale));
      return hn::Mul(square, square);
    };
    Real sum = hn::Zero(d);
    Real squares = hn::Zero(d);
    Real fourths = hn::Zero(d);
    std::size_t i = 0;
    for (; i + 2 * lanes <= live; i += 2 * lanes) {  // in pairs, which halves the chains of sums
      const Real first = term(i);
      const Real second = term(i + lanes);
      sum = hn::Add(sum, hn::Add(first, second));
      squares = hn::Add(squares, hn::MulAdd(first, first, hn::Mul(second, second)));
      fourths = hn::Add(fourths, hn::Add(fourth_power(first), fourth_power(second)));
    }
    for (; i < live; i += lanes) {
      const Real value = hn::IfThenElseZero(hn::FirstN(d, std::min(live - i, lanes)), term(i));
      sum = hn::Add(sum, value);
      squares = hn::MulAdd(value, value, squares);
      fourths = hn::Add(fourths, fourth_power(value));
    }
    return {hn::GetLane(hn::SumOfLanes(d, sum)), hn::GetLane(hn::SumOfLanes(d, squares)),
            hn::GetLane(hn::SumOfLanes(d, fourths))};
  }

  void add_position_powers(const double* place, std::size_t live, FrameSums& sums) const {
    const std::array powers = sum_up<true>(place, live, 1 / unit_of_x4(ensemble_.grid));
    sums[FrameSums::x2].add(powers[0]);
    sums[FrameSums::x4].add(powers[1]);
    sums[FrameSums::x8].add(powers[2] < 1e280 ? powers[2] : 1e280);
  }

  static void add_with_squares(const double* values, std::size_t live, OrderFreeSum* totals) {
    const std::array powers = sum_up<false>(values, live);
    totals[0].add(powers[0]);
    totals[1].add(powers[1]);
  }

  template <typename TrapType, std::size_t D>
  void complete_work(TrapType trap, const Swarm<D>& swarm, std::size_t frame) {
    const Reals d;
    const Real weight = hn::Set(d, ensemble_.plan.frames[frame].work_weight / 2);
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Vector<D> x = load(swarm.position, i);
      hn::Store(hn::MulAdd(weight, doubled_energy(trap, dot(x, x)), load(&swarm.work[i])), d,
                &work_[i]);
    }
  }

  template <typename TrapType, std::size_t D>
  void complete_heat(TrapType trap, const Swarm<D>& swarm, std::size_t frame) {
    const Reals d;
    const Real half_stiffness = hn::Set(d, ensemble_.plan.frames[frame].stiffness / 2);
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Vector<D> x = load(swarm.position, i);
      const Real stored =
          hn::MulSub(half_stiffness, doubled_energy(trap, dot(x, x)), load(&first_energy_[i]));
      hn::Store(hn::Sub(hn::Add(load(&work_[i]), load(&swarm.active_work[i])), stored), d,
                &heat_[i]);
    }
  }

  template <std::size_t D>
  void keep(const Swarm<D>& swarm, std::uint64_t first, std::size_t frame) {
    const Share& range = stored_.particles;
    const std::size_t count = std::min<std::uint64_t>(block_size, range.end - first);
    const std::size_t offset = frame * range.size() + (first - range.begin);
    const auto interleave = [&](const auto& axes, std::vector<double>& into) HWY_ATTR {
      for (std::size_t i = 0; i < count && !into.empty(); ++i) {
        for (std::size_t axis = 0; axis < D; ++axis) into[D * (offset + i) + axis] = axes[axis][i];
      }
    };
    interleave(swarm.position, stored_.position);
    interleave(swarm.propulsion, stored_.orientation);
    if constexpr (D == 1) {
      std::int8_t* HWY_RESTRICT directions = &stored_.direction[offset];
      for (std::size_t i = 0; i < count; ++i) directions[i] = swarm.propulsion[0][i] < 0 ? -1 : 1;
    }
    if (ensemble_.settings.work) std::copy_n(work_.data(), count, &stored_.work[offset]);
    if (ensemble_.settings.heat)
      std::copy_n(swarm.active_work.data(), count, &stored_.active_work[offset]);
  }

  BlockArray<std::int32_t> slots_{};
  BlockArray<double> work_{};
  BlockArray<double> distance_{};
  BlockArray<double> outward_{};
  BlockArray<double> first_energy_{};
  BlockArray<double> heat_{};
  const Ensemble& ensemble_;
  Tallies& tallies_;
  StoredParticles& stored_;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
