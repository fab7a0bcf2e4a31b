// The counter-based generator Philox4x32-10 (Salmon et al., SC'11), and normals from it by the
// Box-Muller transform: sqrt(-2 ln u) times the cosine and the sine of a uniform angle.
//
// This file has no include guard. Include vectors-inl.hpp, which has one, to use it in the kernel.

#include <hwy/highway.h>

#include <array>
#include <utility>

#include "particles/random.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Reals = hn::ScalableTag<double>;
using Words = hn::RebindToUnsigned<Reals>;
using Real = hn::Vec<Reals>;

/// A 32-bit word in the lower half of each 64-bit lane. The upper half holds leftovers, which the
/// widening multiplication ignores, so that no instruction is spent on clearing or packing them.
using Word = hn::Vec<Words>;

using Floats = hn::ScalableTag<float>;
using Float = hn::Vec<Floats>;
using Halves = hn::RebindToUnsigned<Floats>;
using Bits = hn::Vec<Halves>;

class Philox {
 public:
  explicit Philox(const Draw& draw) : upper_counter_(draw.words()) {
    for (std::uint32_t round = 0; round < rounds; ++round) {
      keys_[round] = {static_cast<std::uint32_t>(draw.seed) + round * 0x9E3779B9U,
                      static_cast<std::uint32_t>(draw.seed >> 32) + round * 0xBB67AE85U};
    }
  }

  /// 128 random bits for each index, as two 64-bit halves.
  HWY_INLINE std::array<Word, 2> operator()(Word index) const {
    Counter<Word> counter = counter_of(index, hn::ShiftRight<32>(index));
    HWY_UNROLL(10)
    for (const Key& key : keys_) mix(key, counter);
    return {join(counter[0], counter[1]), join(counter[2], counter[3])};
  }

  /// The same for `count` consecutive indices, which begin at a multiple of `count`, a power of
  /// two. The rounds form one long dependency chain, so several vectors are interleaved. They do
  /// not touch memory, so other work can hide behind them: `overlapped(i)` is called for each
  /// vector of 4 * `count` doubles.
  template <typename Overlapped>
  HWY_INLINE void fill(std::uint64_t from, std::size_t count, std::uint64_t* HWY_RESTRICT first,
                       std::uint64_t* HWY_RESTRICT second, const Overlapped& overlapped) const {
    auto index = indices_from(from);
    using V = decltype(index);
    const hn::DFromV<V> d;
    const V high = hn::Set(d, static_cast<std::uint32_t>(from >> 32));
    static_assert(4 * interleaved * hn::MaxLanes(d) <= hn::MaxLanes(Reals()) * 2 * rounds);
    for (std::size_t i = 0; i < count;) {
      auto counters = next_counters(index, high, std::make_index_sequence<interleaved>());
      const std::size_t end = 4 * (i + interleaved * hn::Lanes(d));
      std::size_t value = 4 * i;
      HWY_UNROLL(10)
      for (const Key& key : keys_) {
        HWY_UNROLL(4)
        for (Counter<V>& counter : counters) mix(key, counter);
        if (value == end) continue;
        overlapped(value);
        overlapped(value + hn::Lanes(Reals()));
        value += 2 * hn::Lanes(Reals());
      }
      HWY_UNROLL(4)
      for (const Counter<V>& counter : counters) {
        store_joined(counter[0], counter[1], first + i);
        store_joined(counter[2], counter[3], second + i);
        i += hn::Lanes(d);
      }
    }
  }

 private:
  static constexpr std::uint32_t rounds = 10;
  static constexpr std::size_t interleaved =
      HWY_TARGET == HWY_AVX2 ? 2 : 4;  ///< as registers allow

  using Key = std::array<std::uint64_t, 2>;
  template <typename V>
  using Counter = std::array<V, 4>;

  template <typename V>
  [[nodiscard]] HWY_INLINE Counter<V> counter_of(V low, V high) const {
    const hn::DFromV<V> d;
    return {low, high, hn::Set(d, upper_counter_[0]), hn::Set(d, upper_counter_[1])};
  }

  /// No array of vectors may be default-constructed: on NEON, GCC cannot inline that.
  template <typename V, std::size_t... N>
  [[nodiscard]] HWY_INLINE std::array<Counter<V>, interleaved> next_counters(
      V& low, V high, std::index_sequence<N...> /*numbers*/) const {
    const hn::DFromV<V> d;
    const V first = low;
    low = hn::Add(low, hn::Set(d, static_cast<std::uint32_t>(interleaved * hn::Lanes(d))));
    return {counter_of(hn::Add(first, hn::Set(d, static_cast<std::uint32_t>(N * hn::Lanes(d)))),
                       high)...};
  }

  template <typename V>
  static HWY_INLINE void mix(const Key& key, Counter<V>& c) {
    const hn::DFromV<V> d;
    const auto [high0, low0] = multiply(c[0], hn::Set(Halves(), 0xD2511F53U));
    const auto [high1, low1] = multiply(c[2], hn::Set(Halves(), 0xCD9E8D57U));
    c[0] = hn::Xor3(high1, c[1], hn::Set(d, static_cast<hn::TFromV<V>>(key[0])));
    c[2] = hn::Xor3(high0, c[3], hn::Set(d, static_cast<hn::TFromV<V>>(key[1])));
    c[1] = low1;
    c[3] = low0;
  }

  /// The upper and the lower half of the product.
  static HWY_INLINE std::array<Word, 2> multiply(Word word, Bits factor) {
    const Word product = hn::MulEven(hn::BitCast(Halves(), word), factor);
    return {hn::ShiftRight<32>(product), product};
  }

  static HWY_INLINE Word join(Word low, Word high) {
    return hn::OrAnd(hn::ShiftLeft<32>(high), low, hn::Set(Words(), 0xFFFFFFFFU));
  }

#if HWY_TARGET == HWY_AVX2
  // With few registers and no three-way XOR, it pays to have a word in every 32-bit lane.
  static HWY_INLINE Bits indices_from(std::uint64_t from) {
    static constexpr std::array<std::uint32_t, 8> order{0, 1, 4, 5, 2, 3, 6, 7};  // see below
    return hn::Add(hn::Set(Halves(), static_cast<std::uint32_t>(from)),
                   hn::LoadU(Halves(), order.data()));
  }

  static HWY_INLINE std::array<Bits, 2> multiply(Bits words, Bits factor) {
    const Bits even = hn::BitCast(Halves(), hn::MulEven(words, factor));
    const Bits odd = hn::BitCast(Halves(), hn::MulEven(hn::Shuffle2301(words), factor));
    return {hn::OddEven(odd, hn::Shuffle2301(even)), hn::OddEven(hn::Shuffle2301(odd), even)};
  }

  /// Interleaving takes the lanes 0, 1, 4 and 5 first.
  static HWY_INLINE void store_joined(Bits low, Bits high, std::uint64_t* into) {
    const Words d;
    hn::Store(hn::BitCast(d, hn::InterleaveLower(Halves(), low, high)), d, into);
    hn::Store(hn::BitCast(d, hn::InterleaveUpper(Halves(), low, high)), d, into + hn::Lanes(d));
  }
#else
  static HWY_INLINE Word indices_from(std::uint64_t from) { return hn::Iota(Words(), from); }

  static HWY_INLINE void store_joined(Word low, Word high, std::uint64_t* into) {
    hn::Store(join(low, high), Words(), into);
  }
#endif

  std::array<std::uint32_t, 2> upper_counter_;
  std::array<Key, rounds> keys_{};
};

/// A uniform number in (0, 1), never 0 or 1, from the upper 52 of 64 bits.
HWY_INLINE Real uniform(Word bits) {
  const Word one_to_two = hn::Or(hn::ShiftRight<12>(bits), hn::Set(Words(), 0x3FFULL << 52));
  return hn::Sub(hn::BitCast(Reals(), one_to_two), hn::Set(Reals(), 1 - 0x1p-53));
}

/// Horner's rule, with the constant term first.
template <typename... Rest>
HWY_INLINE Float polynomial(Float x, float constant, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return hn::Set(Floats(), constant);
  } else {
    return hn::MulAdd(polynomial(x, rest...), x, hn::Set(Floats(), constant));
  }
}

/// -2 ln u for the uniform u that the upper 31 bits give; the lowest is left for a sign.
/// The least u is 2^-32, so the tails reach 6.66.
HWY_INLINE Float squared_radius(Bits bits) {
  const Floats f;
  const hn::RebindToSigned<Floats> i;
  const Float scaled =  // u * 2^31
      hn::Add(hn::ConvertTo(f, hn::BitCast(i, hn::ShiftRight<1>(bits))), hn::Set(f, 0.5F));
  // Split u into 2^exponent * (1 + x), with 1 + x between sqrt(1/2) and sqrt(2).
  constexpr std::int32_t root_half = 0x3F3504F3;
  const auto shifted = hn::Sub(hn::BitCast(i, scaled), hn::Set(i, root_half + (31 << 23)));
  const Float exponent = hn::ConvertTo(f, hn::ShiftRight<23>(shifted));
  const auto mantissa = hn::Add(hn::And(shifted, hn::Set(i, 0x7FFFFF)), hn::Set(i, root_half));
  const Float x = hn::Sub(hn::BitCast(f, mantissa), hn::Set(f, 1.0F));
  const Float ratio =  // Chebyshev's interpolant of -2 ln(1 + x) / x, good to 5e-7
      polynomial(x, -1.99999994F, 1.0000075F, -0.66669212F, 0.499378139F, -0.398266958F,
                 0.345564121F, -0.322524958F, 0.197907015F);
  return hn::MulAdd(ratio, x, hn::Mul(exponent, hn::Set(f, -1.38629436F)));
}

/// The cosine and the sine of z quarter turns, for z in [-1, 1], to 1e-7.
HWY_INLINE std::array<Float, 2> on_half_circle(Float z) {
  const Float z2 = hn::Mul(z, z);
  return {polynomial(z2, 0.999999953F, -1.2336982F, 0.253650674F, -0.0208105152F, 0.000858134467F),
          hn::Mul(z, polynomial(z2, 1.57079632F, -0.64596376F, 0.0796899183F, -0.00467414384F,
                                0.000151671704F))};
}

/// A block of normals from 32 random bits for each.
HWY_INLINE void box_muller(const std::uint64_t* random, float* HWY_RESTRICT normals) {
  using AliasedBits [[gnu::may_alias]] = std::uint32_t;
  const Floats f;
  const Halves u;
  const hn::RebindToSigned<Floats> i;
  const auto* bits = reinterpret_cast<const AliasedBits*>(random);
  // The logarithms have a loop of their own, whose iterations are short enough to overlap.
  for (std::size_t j = 0; j < block_size / 2; j += hn::Lanes(f)) {
    hn::Store(squared_radius(hn::Load(u, bits + j)), f, normals + j);
  }
  for (std::size_t j = 0; j < block_size / 2; j += hn::Lanes(f)) {
    const Float sign = hn::BitCast(f, hn::ShiftLeft<31>(hn::Load(u, bits + j)));
    const Float radius = hn::Xor(hn::Sqrt(hn::Load(f, normals + j)), sign);
    // The angle is z quarter turns, for z in [-1, 1]; the radius's sign gives the other half turn.
    const auto angle = hn::BitCast(i, hn::Load(u, bits + block_size / 2 + j));
    const auto [cosine, sine] =
        on_half_circle(hn::Mul(hn::ConvertTo(f, angle), hn::Set(f, 0x1p-31F)));
    hn::Store(hn::Mul(radius, cosine), f, normals + j);
    hn::Store(hn::Mul(radius, sine), f, normals + block_size / 2 + j);
  }
}

/// A standard normal for each particle of a block. One Philox call serves four particles, in a
/// pattern that does not depend on the vector's length. Before `normals` changes,
/// `overlapped(first)` is called for each vector of the block, at little cost.
template <typename Overlapped>
HWY_INLINE void fill_normals(const Draw& draw, std::uint64_t block, float* normals,
                             const Overlapped& overlapped) {
  constexpr std::size_t calls = block_size / 4;
  HWY_ALIGN std::array<std::uint64_t, 2 * calls> random;  // NOLINT(*-member-init): filled below
  Philox(draw).fill(block * calls, calls, random.data(), &random[calls], overlapped);
  box_muller(random.data(), normals);
}

/// The same with no other work. Its code is long, so all callers share one copy.
inline HWY_NOINLINE void draw_normals(const Draw& draw, std::uint64_t block, Normals& normals) {
  fill_normals(draw, block, normals.data(), [](std::size_t /*first*/) {});
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
