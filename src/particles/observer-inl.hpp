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

#include "particles/block_trap-inl.hpp"
#include "particles/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// Only the first particles of the last block belong to the ensemble: the `live` ones.
class Observer {
 public:
  Observer(const Ensemble& ensemble, const BlockView& block, BlockTrap& trap, Tallies& tallies,
           StoredParticles& stored)
      : ensemble_(ensemble), block_(block), trap_(trap), tallies_(tallies), stored_(stored) {}

  /// At t = 0, before any jump.
  void begin() {
    if (!ensemble_.settings.heat) return;
    trap_.read({.stiffness = ensemble_.initial()[stiffness], .time = -1}, reading_);
    first_energy_ = reading_.energy;
  }

  void observe(std::uint64_t index, std::size_t frame) {
    const std::uint64_t first = index * block_size;
    const std::size_t live = std::min<std::uint64_t>(block_size, ensemble_.settings.count - first);
    FrameSums& sums = tallies_.sums[frame];
    trap_.read(ensemble_.plan.frames[frame], reading_);
    const Axes position = moved(block_.position, {-reading_.origin, 0, 0}, position_);
    tally_positions(position, live, frame);
    if (symmetric_) {
      for (std::size_t axis = 0; axis < block_.dimension; ++axis)
        sums[FrameSums::position + axis].add(sum_up<false>(position[axis], live)[0]);
    } else {
      std::array<double, 3> origin = ensemble_.origin_of_sums(frame);
      origin[0] -= reading_.origin;
      add_products(moved(block_.position, origin, offsets_), live, sums);
    }
    if (ensemble_.settings.work) {
      add_with_squares(reading_.work, live, &sums[FrameSums::work]);
      if (frame + 1 == tallies_.sums.size()) tallies_.final_work.add({reading_.work, live});
    }
    if (ensemble_.settings.heat) {
      fill(scratch_, [&](std::size_t i) HWY_ATTR {
        const Real stored = hn::Sub(load(&reading_.energy[i]), load(&first_energy_[i]));
        return hn::Sub(hn::Add(load(reading_.work + i), load(block_.active_work + i)), stored);
      });
      add_with_squares(block_.active_work, live, &sums[FrameSums::active_work]);
      add_with_squares(scratch_.data(), live, &sums[FrameSums::heat]);
    }
    if (first < stored_.particles.end) keep(position, first, frame);
  }

 private:
  using Axes = std::array<double*, 3>;

  template <typename Value>
  static HWY_INLINE double* fill(BlockArray<double>& values, const Value& value) {
    for_each_vector([&](std::size_t i) HWY_ATTR { hn::Store(value(i), Reals(), &values[i]); });
    return values.data();
  }

  /// The positions less an origin.
  Axes moved(Axes position, const std::array<double, 3>& origin,
             std::array<BlockArray<double>, 3>& room) const {
    for (std::size_t axis = 0; axis < block_.dimension; ++axis) {
      if (origin[axis] == 0) continue;
      position[axis] = fill(room[axis], [&](std::size_t i) HWY_ATTR {
        return hn::Sub(load(position[axis] + i), hn::Set(Reals(), origin[axis]));
      });
    }
    return position;
  }

  void tally_positions(const Axes& position, std::size_t live, std::size_t frame) {
    const std::size_t dimension = block_.dimension;
    const double* place = position[0];
    const double* heading = block_.propulsion[0];
    if (dimension > 1)
      place = fill(distance_, [&](std::size_t i) HWY_ATTR {
        return hn::Sqrt(dot(position, position, dimension, i));
      });
    if (ensemble_.grid.radial())
      heading = fill(scratch_, [&](std::size_t i) HWY_ATTR {
        return dot(position, block_.propulsion, dimension, i);
      });
    add_position_powers(place, live, tallies_.sums[frame]);
    std::uint64_t* counts = &tallies_.counts[frame * Tallies::counts_in_a_frame(ensemble_.grid)];
    if (ensemble_.grid.plane()) return count_on_plane(position, live, counts);
    count_cells(place, heading, live, counts);
  }

  void add_products(const Axes& y, std::size_t live, FrameSums& sums) {
    const auto sum_of_products = [&](const double* a, const double* b) HWY_ATTR {
      return sum_up<false>(
          fill(scratch_, [&](std::size_t i) HWY_ATTR { return hn::Mul(load(a + i), load(b + i)); }),
          live)[0];
    };
    const double* y2 =
        fill(distance_, [&](std::size_t i) HWY_ATTR { return dot(y, y, block_.dimension, i); });
    sums[FrameSums::y4].add(sum_up<false>(y2, live)[1]);
    for (std::size_t b = 0; b < block_.dimension; ++b) {
      const std::array powers = sum_up<false>(y[b], live);
      sums[FrameSums::position + b].add(powers[0]);
      sums[FrameSums::y_y(b, b)].add(powers[1]);
      sums[FrameSums::y2_y + b].add(sum_of_products(y2, y[b]));
      for (std::size_t a = 0; a < b; ++a)
        sums[FrameSums::y_y(a, b)].add(sum_of_products(y[a], y[b]));
    }
  }

  void count_on_plane(const Axes& position, std::size_t live, std::uint64_t* counts) const {
    const Grid& grid = ensemble_.grid;
    const auto cells = static_cast<double>(grid.cells);
    const std::array first{grid.span().min, grid.along_y().span().min};
    const std::array per_length{1 / grid.spacing(), 1 / grid.along_y().spacing()};
    for (std::size_t i = 0; i < live; ++i) {
      const double x = (position[0][i] - first[0]) * per_length[0];
      const double y = (position[1][i] - first[1]) * per_length[1];
      const bool inside = x >= 0 && x < cells && y >= 0 && y < cells;
      std::uint64_t* cell = counts + 3 * (inside ? static_cast<std::size_t>(x) * grid.cells +
                                                       static_cast<std::size_t>(y)
                                                 : grid.values());
      ++cell[0];
      for (std::size_t axis = 0; axis < 2; ++axis)
        cell[1 + axis] += static_cast<std::uint64_t>(
            static_cast<std::int64_t>(block_.propulsion[axis][i] / Tallies::unit_of_propulsion));
    }
  }

  void count_cells(const double* place, const double* heading, std::size_t live,
                   std::uint64_t* counts) {
    const Reals d;
    const hn::Rebind<std::int32_t, Reals> narrow;
    const Grid& grid = ensemble_.grid;
    const auto cells = static_cast<double>(grid.cells);
    const Real scale = hn::Set(d, 1 / grid.spacing());
    const Real centre =
        hn::Set(d, grid.radial() ? 1 : cells / 2 + 1 - grid.middle / grid.spacing());
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      Real slot = hn::MulAdd(hn::Load(d, place + i), scale, centre);
      slot = hn::IfThenElseZero(hn::Gt(slot, hn::Zero(d)), hn::Min(slot, hn::Set(d, cells + 1.5)));
      const auto backward = hn::Lt(hn::Load(d, heading + i), hn::Zero(d));
      slot = hn::Add(slot, hn::IfThenElseZero(backward, hn::Set(d, cells + 2)));
      hn::Store(hn::DemoteTo(narrow, slot), narrow, &slots_[i]);
    }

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

  void keep(const Axes& position, std::uint64_t first, std::size_t frame) {
    const Share& range = stored_.particles;
    const std::size_t count = std::min<std::uint64_t>(block_size, range.end - first);
    const std::size_t offset = frame * range.size() + (first - range.begin);
    const std::size_t dimension = block_.dimension;
    const auto interleave = [&](const Axes& axes, std::vector<double>& into) HWY_ATTR {
      for (std::size_t axis = 0; axis < dimension && !into.empty(); ++axis) {
        for (std::size_t i = 0; i < count; ++i)
          into[dimension * (offset + i) + axis] = axes[axis][i];
      }
    };
    interleave(position, stored_.position);
    interleave(block_.propulsion, stored_.orientation);
    if (dimension == 1) {
      std::int8_t* HWY_RESTRICT directions = &stored_.direction[offset];
      const double* HWY_RESTRICT propulsion = block_.propulsion[0];
      for (std::size_t i = 0; i < count; ++i) directions[i] = propulsion[i] < 0 ? -1 : 1;
    }
    if (ensemble_.settings.work) std::copy_n(reading_.work, count, &stored_.work[offset]);
    if (ensemble_.settings.heat)
      std::copy_n(block_.active_work, count, &stored_.active_work[offset]);
  }

  BlockArray<std::int32_t> slots_{};
  TrapReading reading_{};
  BlockArray<double> distance_{};
  BlockArray<double> scratch_{};
  BlockArray<double> first_energy_{};
  std::array<BlockArray<double>, 3> position_{};
  std::array<BlockArray<double>, 3> offsets_{};
  const Ensemble& ensemble_;
  bool symmetric_ = ensemble_.model().symmetric();
  BlockView block_;
  BlockTrap& trap_;
  Tallies& tallies_;
  StoredParticles& stored_;
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
