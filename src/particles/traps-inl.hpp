// Each trap on a vector of particles, once for each instruction set.
#if defined(TUMBLE_PARTICLES_TRAPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef TUMBLE_PARTICLES_TRAPS_INL
#undef TUMBLE_PARTICLES_TRAPS_INL
#else
#define TUMBLE_PARTICLES_TRAPS_INL
#endif

#include <hwy/highway.h>

#include "model/model.hpp"
#include "particles/random-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

/// The trap's energy over its stiffness, times two.
HWY_INLINE Real doubled_energy(HarmonicTrap /*trap*/, Real x) { return hn::Mul(x, x); }

/// Where the force beyond the harmonic part takes x, by itself.
HWY_INLINE Real squeezed(HarmonicTrap /*trap*/, Real x, double /*squeeze*/) { return x; }

HWY_INLINE Real doubled_energy(QuarticTrap trap, Real x) {
  const Real x2 = hn::Mul(x, x);
  return hn::MulAdd(hn::Mul(x2, hn::Set(Reals(), trap.quartic / 2)), x2, x2);
}

/// The exact flow, to x / sqrt(1 + squeeze x^2).
HWY_INLINE Real squeezed(QuarticTrap /*trap*/, Real x, double squeeze) {
  const Reals d;
  return hn::Div(x, hn::Sqrt(hn::MulAdd(hn::Mul(x, hn::Set(d, squeeze)), x, hn::Set(d, 1))));
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
