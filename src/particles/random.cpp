#include "particles/random.hpp"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/random.cpp"
#include <hwy/foreach_target.h>  // before highway.h
//
#include <hwy/highway.h>

#include "particles/random-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

PhiloxWords draw_words(const Draw& draw, std::span<const std::uint64_t, block_size> indices) {
  const Words w;
  const Philox philox(draw);
  std::array<std::uint64_t, 2 * block_size> halves{};
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(w)) {
    const auto [first, second] = philox(hn::LoadU(w, &indices[i]));
    hn::StoreInterleaved2(first, second, w, &halves[2 * i]);
  }
  return std::bit_cast<PhiloxWords>(halves);  // little-endian, as in `box_muller`
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tumble {

HWY_EXPORT(draw_words);
HWY_EXPORT(draw_normals);
HWY_EXPORT(target_name);

PhiloxWords philox_words(const Draw& draw, std::span<const std::uint64_t, block_size> indices) {
  return HWY_DYNAMIC_DISPATCH(draw_words)(draw, indices);
}

void block_normals(const Draw& draw, std::uint64_t block, Normals& normals) {
  HWY_DYNAMIC_DISPATCH(draw_normals)(draw, block, normals);
}

std::string simd_name() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace tumble
#endif
