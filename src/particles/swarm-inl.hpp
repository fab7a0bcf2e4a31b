// What the blocks of all swimmers have in common, once for each instruction set.
#if defined(TUMBLE_PARTICLES_SWARM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_SWARM_INL
#undef TUMBLE_PARTICLES_SWARM_INL
#else
#define TUMBLE_PARTICLES_SWARM_INL
#endif

#include <hwy/highway.h>

#include "particles/block.hpp"
#include "particles/step.hpp"
#include "particles/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

template <std::size_t D>
struct Swarm {
  // The spare entry is a dummy particle, which fills up the last vector of a list.
  std::array<BlockArray<double, 1>, D> position{};
  std::array<BlockArray<double, 1>, D> propulsion{};
  BlockArray<double> work{};
  BlockArray<double> active_work{};

  BlockView view() {
    BlockView block{D, {}, {}, work.data(), active_work.data()};
    for (std::size_t axis = 0; axis < D; ++axis) {
      block.position[axis] = position[axis].data();
      block.propulsion[axis] = propulsion[axis].data();
    }
    return block;
  }

  /// The positions from `first` on, as a step begins. The work of a change in a harmonic trap's
  /// stiffness is added here, where it costs the least.
  template <bool Work>
  HWY_INLINE Vector<D> begin_step(std::size_t first, Real half_change) {
    const Vector<D> x = load(position, first);
    if constexpr (Work)
      hn::Store(hn::MulAdd(half_change, dot(x, x), load(&work[first])), Reals(), &work[first]);
    return x;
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
