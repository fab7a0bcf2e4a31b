// Vectors of D dimensions, with one particle in each SIMD lane.
//
// Highway includes each -inl.hpp file once for each instruction set, hence the toggle in place of
// an include guard.
#if defined(TUMBLE_PARTICLES_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_VECTORS_INL
#undef TUMBLE_PARTICLES_VECTORS_INL
#else
#define TUMBLE_PARTICLES_VECTORS_INL
#endif

#include <hwy/highway.h>

#include <array>

#include "particles/block.hpp"
#include "particles/random-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

template <std::size_t D>
using Vector = std::array<Real, D>;

/// Builds a vector from a function of the axis. On NEON, GCC cannot inline the default constructor
/// of an array of SIMD values, so none is used.
template <std::size_t D, typename Component>
HWY_INLINE Vector<D> each_axis(const Component& component) {
  if constexpr (D == 1) {
    return {component(0)};
  } else if constexpr (D == 2) {
    return {component(0), component(1)};
  } else {
    return {component(0), component(1), component(2)};
  }
}

template <std::size_t D>
HWY_INLINE Real dot(const Vector<D>& a, const Vector<D>& b) {
  Real sum = hn::Mul(a[0], b[0]);
  for (std::size_t axis = 1; axis < D; ++axis) sum = hn::MulAdd(a[axis], b[axis], sum);
  return sum;
}

HWY_INLINE Real squared(Real x) { return hn::Mul(x, x); }

/// factor * a
template <std::size_t D>
HWY_INLINE Vector<D> scaled(Real factor, const Vector<D>& a) {
  return each_axis<D>([&](std::size_t axis) HWY_ATTR { return hn::Mul(factor, a[axis]); });
}

/// factor * a + b
template <std::size_t D>
HWY_INLINE Vector<D> scaled_sum(Real factor, const Vector<D>& a, const Vector<D>& b) {
  return each_axis<D>([&](std::size_t axis)
                          HWY_ATTR { return hn::MulAdd(factor, a[axis], b[axis]); });
}

HWY_INLINE Real load(const double* values) { return hn::Load(Reals(), values); }
HWY_INLINE Real load(const float* values) {
  return hn::PromoteTo(Reals(), hn::Load(hn::Rebind<float, Reals>(), values));
}

/// Loads the vectors of the particles from `first` on, given an array for each axis.
template <typename Array, std::size_t D>
HWY_INLINE Vector<D> load(const std::array<Array, D>& axes, std::size_t first) {
  return each_axis<D>([&](std::size_t axis) HWY_ATTR { return load(&axes[axis][first]); });
}

template <typename Array, std::size_t D>
HWY_INLINE void store(const Vector<D>& a, std::array<Array, D>& axes, std::size_t first) {
  for (std::size_t axis = 0; axis < D; ++axis) hn::Store(a[axis], Reals(), &axes[axis][first]);
}

/// The dot products from `first` on, given an array for each of so many axes.
HWY_INLINE Real dot(const Axes& a, const Axes& b, std::size_t dimension, std::size_t first) {
  Real sum = hn::Mul(load(a[0] + first), load(b[0] + first));
  for (std::size_t axis = 1; axis < dimension; ++axis)
    sum = hn::MulAdd(load(a[axis] + first), load(b[axis] + first), sum);
  return sum;
}

/// Calls `visit(first)` for each vector of a block.
template <typename Visit>
HWY_INLINE void for_each_vector(const Visit& visit) {
  for (std::size_t first = 0; first < block_size; first += hn::Lanes(Reals())) visit(first);
}

/// values[first...] += change
HWY_INLINE void add_to(double* values, std::size_t first, Real change) {
  hn::Store(hn::Add(load(values + first), change), Reals(), values + first);
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
