// A block of particles, and what a step does to it whatever they are, once for each instruction
// set.
#if defined(TUMBLE_PARTICLES_SWARM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_SWARM_INL
#undef TUMBLE_PARTICLES_SWARM_INL
#else
#define TUMBLE_PARTICLES_SWARM_INL
#endif

#include <hwy/highway.h>

#include <type_traits>

#include "particles/step.hpp"
#include "particles/traps-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

template <std::size_t D>
struct Swarm {
  static constexpr std::size_t dimension = D;

  // The spare entry is a dummy particle, which fills up the last vector of a list.
  std::array<BlockArray<double, 1>, D> position{};
  std::array<BlockArray<double, 1>, D> propulsion{};
  BlockArray<double> work{};
  BlockArray<double> active_work{};

  /// Begins a step for the particles from `first` on: adds the work of a change in the stiffness,
  /// and returns the positions after the first half of any further force.
  template <bool Work, typename TrapType>
  HWY_INLINE Vector<D> begin_step(TrapType trap, std::size_t first, Real half_change,
                                  double squeeze) {
    const Vector<D> x = load(position, first);
    if constexpr (Work) {
      hn::Store(hn::MulAdd(half_change, doubled_energy(trap, dot(x, x)), load(&work[first])),
                Reals(), &work[first]);
    }
    return squeezed(trap, x, squeeze);
  }

  template <typename TrapType>
  void end_step(TrapType trap, double squeeze) {
    if constexpr (!std::is_same_v<TrapType, HarmonicTrap>) {
      for (std::size_t i = 0; i < block_size; i += hn::Lanes(Reals())) {
        store(squeezed(trap, load(position, i), squeeze), position, i);
      }
    }
  }

  /// One end's part of a `Thrust`.
  template <typename TrapType>
  void add_active_work(TrapType trap, double drive, double pull) {
    const Reals d;
    for (std::size_t i = 0; i < block_size; i += hn::Lanes(d)) {
      const Vector<D> x = load(position, i);
      const Vector<D> e = load(propulsion, i);
      const Real driven = hn::MulAdd(hn::Set(d, drive), dot(e, e), load(&active_work[i]));
      const Real against = hn::Mul(dot(e, x), force_ratio(trap, dot(x, x)));
      hn::Store(hn::NegMulAdd(hn::Set(d, pull), against, driven), d, &active_work[i]);
    }
  }
};

/// Which block of an ensemble, and which of its steps. With the seed, that keys all random numbers.
struct Turn {
  std::uint64_t seed;
  std::uint64_t block;
  std::uint64_t step;

  [[nodiscard]] Draw draw(Stream stream, std::size_t round = 0) const {
    return {seed, stream, step, static_cast<std::uint32_t>(round)};
  }
};

/// It is long, so all callers share one copy.
inline HWY_NOINLINE void draw_normals(const Turn& turn, Stream stream, std::size_t axis,
                                      Normals& normals) {
  fill_normals(turn.draw(stream, axis), turn.block, normals.data());
}

template <std::size_t D>
HWY_INLINE void fill_normals(const Turn& turn, Stream stream, std::array<Normals, D>& normals) {
  for (std::size_t axis = 0; axis < D; ++axis) draw_normals(turn, stream, axis, normals[axis]);
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
