// Each trap on a vector of particles, once for each instruction set.
#if defined(TUMBLE_PARTICLES_TRAPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_TRAPS_INL
#undef TUMBLE_PARTICLES_TRAPS_INL
#else
#define TUMBLE_PARTICLES_TRAPS_INL
#endif

#include <hwy/highway.h>

#include "model/model.hpp"
#include "particles/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// The trap's energy over its stiffness, times two, at the squared distance r2.
HWY_INLINE Real doubled_energy(HarmonicTrap /*trap*/, Real r2) { return r2; }

/// The trap's force over that of its harmonic part.
HWY_INLINE Real force_ratio(HarmonicTrap /*trap*/, Real /*r2*/) { return hn::Set(Reals(), 1); }

/// Where the force beyond the harmonic part takes x, by itself.
template <std::size_t D>
HWY_INLINE Vector<D> squeezed(HarmonicTrap /*trap*/, const Vector<D>& x, double /*squeeze*/) {
  return x;
}

HWY_INLINE Real doubled_energy(QuarticTrap trap, Real r2) {
  return hn::MulAdd(hn::Mul(r2, hn::Set(Reals(), trap.quartic / 2)), r2, r2);
}

HWY_INLINE Real force_ratio(QuarticTrap trap, Real r2) {
  return hn::MulAdd(r2, hn::Set(Reals(), trap.quartic), hn::Set(Reals(), 1));
}

/// The exact flow, to x / sqrt(1 + squeeze r^2).
template <std::size_t D>
HWY_INLINE Vector<D> squeezed(QuarticTrap /*trap*/, const Vector<D>& x, double squeeze) {
  const Reals d;
  Real stretch = hn::Set(d, 1);
  for (const Real& part : x)
    stretch = hn::MulAdd(hn::Mul(part, hn::Set(d, squeeze)), part, stretch);
  if constexpr (D == 1) return {hn::Div(x[0], hn::Sqrt(stretch))};
  return scaled(hn::Div(hn::Set(d, 1), hn::Sqrt(stretch)), x);
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
