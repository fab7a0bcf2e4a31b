// The measurements on a block of particles at each frame.

#include <hwy/highway.h>

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "particles/accumulators.hpp"
#include "particles/block_trap.hpp"
#include "particles/stored.hpp"
#include "particles/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// Adds a block to the histogram and to the accumulators, and copies the particles to be stored.
class Observer {
 public:
  Observer(const Ensemble& ensemble, const BlockView& block, BlockTrap& trap,
           EnsembleStatistics& statistics, StoredParticles& stored)
      : ensemble_(ensemble), block_(block), trap_(trap), statistics_(statistics), stored_(stored) {
    for (Accumulator& accumulator : accumulators_for(ensemble)) {
      if (const auto found = statistics.sums.find(accumulator.name); found != statistics.sums.end())
        followed_.emplace_back(std::move(accumulator), found->second.data());
    }
  }

  /// Notes each particle's energy at t = 0, before any jump of the controls.
  void begin() {
    if (!ensemble_.settings.heat) return;
    trap_.observe({.stiffness = ensemble_.initial()[stiffness], .time = -1}, observed_);
    initial_energy_ = observed_.energy;
  }

  void observe(std::uint64_t index, std::size_t frame) {
    const std::uint64_t first = index * block_size;
    const Snapshot particles = take_snapshot(first, frame);
    for (const auto& [accumulator, sums] : followed_) accumulator.add(particles, sums[frame]);
    std::uint64_t* counts =
        &statistics_.counts[frame * EnsembleStatistics::counts_in_a_frame(ensemble_.grid)];
    if (ensemble_.grid.plane()) {
      count_on_plane(particles.position, particles.count, counts);
    } else {
      count_in_rows(particles.radius, heading(particles), particles.count, counts);
    }
    if (ensemble_.settings.work && frame + 1 == ensemble_.plan.frames.size())
      statistics_.final_work.add({particles.work, particles.count});
    if (first < stored_.particles.end) store_particles(particles.position, first, frame);
  }

 private:
  template <typename Value>
  static HWY_INLINE double* fill(BlockArray<double>& values, const Value& value) {
    for_each_vector([&](std::size_t i) HWY_ATTR { hn::Store(value(i), Reals(), &values[i]); });
    return values.data();
  }

  /// The positions less an origin. An axis that changes is written to its buffer.
  Axes relative_to(Axes position, const std::array<double, 3>& origin,
                   std::array<BlockArray<double>, 3>& buffers) const {
    for (std::size_t axis = 0; axis < block_.dimension; ++axis) {
      if (origin[axis] == 0) continue;
      position[axis] = fill(buffers[axis], [&](std::size_t i) HWY_ATTR {
        return hn::Sub(load(position[axis] + i), hn::Set(Reals(), origin[axis]));
      });
    }
    return position;
  }

  Snapshot take_snapshot(std::uint64_t first, std::size_t frame) {
    trap_.observe(ensemble_.plan.frames[frame], observed_);
    const std::size_t dimension = block_.dimension;
    const Axes position = relative_to(block_.position, {-observed_.origin, 0, 0}, position_);
    std::array<double, 3> reference = ensemble_.reference_point(frame);
    reference[0] -= observed_.origin;
    const auto radius = [&](std::size_t i)
                            HWY_ATTR { return hn::Sqrt(dot(position, position, dimension, i)); };
    return {.count = std::min<std::uint64_t>(block_size, ensemble_.settings.count - first),
            .dimension = dimension,
            .position = position,
            .offset = symmetric_ ? position : relative_to(block_.position, reference, offsets_),
            .propulsion = block_.propulsion,
            .radius = dimension == 1 ? position[0] : fill(radius_, radius),
            .work = observed_.work,
            .active_work = block_.active_work,
            .energy = observed_.energy.data(),
            .initial_energy = initial_energy_.data()};
  }

  /// A number that is negative for the particles that swim to the left, or in r inward.
  const double* heading(const Snapshot& p) {
    if (!ensemble_.grid.radial()) return p.propulsion[0];
    return fill(heading_, [&](std::size_t i)
                              HWY_ATTR { return dot(p.position, p.propulsion, p.dimension, i); });
  }

  void count_on_plane(const Axes& position, std::size_t count, std::uint64_t* counts) const {
    const Grid& grid = ensemble_.grid;
    const auto cells = static_cast<double>(grid.cells);
    const std::array first{grid.span().min, grid.along_y().span().min};
    const std::array per_length{1 / grid.spacing(), 1 / grid.along_y().spacing()};
    for (std::size_t i = 0; i < count; ++i) {
      const double x = (position[0][i] - first[0]) * per_length[0];
      const double y = (position[1][i] - first[1]) * per_length[1];
      const bool inside = x >= 0 && x < cells && y >= 0 && y < cells;
      std::uint64_t* cell = counts + 3 * (inside ? static_cast<std::size_t>(x) * grid.cells +
                                                       static_cast<std::size_t>(y)
                                                 : grid.values());
      ++cell[0];
      for (std::size_t axis = 0; axis < 2; ++axis)
        cell[1 + axis] += static_cast<std::uint64_t>(static_cast<std::int64_t>(
            block_.propulsion[axis][i] / EnsembleStatistics::unit_of_propulsion));
    }
  }

  /// Bins 0 and cells + 1 of a row take the particles beyond the grid. The second row is for those
  /// whose heading is negative.
  void count_in_rows(const double* place, const double* headings, std::size_t count,
                     std::uint64_t* counts) {
    const Reals d;
    const hn::Rebind<std::int32_t, Reals> narrow;
    const Grid& grid = ensemble_.grid;
    const auto cells = static_cast<double>(grid.cells);
    const Real scale = hn::Set(d, 1 / grid.spacing());
    const Real centre =
        hn::Set(d, grid.radial() ? 1 : cells / 2 + 1 - grid.middle / grid.spacing());
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      Real bin = hn::MulAdd(load(place + i), scale, centre);
      bin = hn::IfThenElseZero(hn::Gt(bin, hn::Zero(d)), hn::Min(bin, hn::Set(d, cells + 1.5)));
      const auto backward = hn::Lt(load(headings + i), hn::Zero(d));
      bin = hn::Add(bin, hn::IfThenElseZero(backward, hn::Set(d, cells + 2)));
      hn::Store(hn::DemoteTo(narrow, bin), narrow, &bins_[i]);
    }

    // The bins are read in batches, as a load may have to wait until the addresses of all earlier
    // stores are known.
    std::size_t done = 0;
    for (; done + 8 <= count; done += 8) {
      std::array<std::uint64_t, 4> pairs{};
      std::memcpy(pairs.data(), &bins_[done], sizeof pairs);
      for (const std::uint64_t pair : pairs) {
        ++counts[pair & 0xFFFFFFFF];
        ++counts[pair >> 32];
      }
    }
    for (; done < count; ++done) ++counts[bins_[done]];
  }

  void store_particles(const Axes& position, std::uint64_t first, std::size_t frame) {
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
    if (ensemble_.settings.work) std::copy_n(observed_.work, count, &stored_.work[offset]);
    if (ensemble_.settings.heat)
      std::copy_n(block_.active_work, count, &stored_.active_work[offset]);
  }

  BlockArray<std::int32_t> bins_{};
  TrapObservation observed_{};
  BlockArray<double> radius_{};
  BlockArray<double> heading_{};
  BlockArray<double> initial_energy_{};
  std::array<BlockArray<double>, 3> position_{};
  std::array<BlockArray<double>, 3> offsets_{};
  const Ensemble& ensemble_;
  bool symmetric_ = ensemble_.model().symmetric();
  BlockView block_;
  BlockTrap& trap_;
  EnsembleStatistics& statistics_;
  StoredParticles& stored_;
  std::vector<std::pair<Accumulator, PowerSums*>> followed_;  ///< each with its sums by frame
};

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
