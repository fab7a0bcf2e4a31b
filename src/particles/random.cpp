#include "particles/random.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/random.cpp"
#include <hwy/foreach_target.h>  // before highway.h
//
#include <hwy/highway.h>

#include "particles/random-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {

void philox_halves(const Draw& draw, const std::uint64_t* indices, std::uint64_t* first,
                   std::uint64_t* second) {
  const Words w;
  const Philox philox(draw);
  for (std::size_t i = 0; i < block_size; i += hn::Lanes(w)) {
    Word low;
    Word high;
    philox(hn::LoadU(w, indices + i), low, high);
    hn::StoreU(low, w, first + i);
    hn::StoreU(high, w, second + i);
  }
}

void aligned_normals(const Draw& draw, std::uint64_t block, float* normals) {
  fill_normals(draw, block, normals);
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tumble {

HWY_EXPORT(philox_halves);
HWY_EXPORT(aligned_normals);
HWY_EXPORT(target_name);

void philox_words(const Draw& draw, std::span<const std::uint64_t, block_size> indices,
                  std::span<std::array<std::uint32_t, 4>, block_size> words) {
  std::array<std::uint64_t, block_size> first{};
  std::array<std::uint64_t, block_size> second{};
  HWY_DYNAMIC_DISPATCH(philox_halves)(draw, indices.data(), first.data(), second.data());
  for (std::size_t i = 0; i < block_size; ++i) {
    words[i] = {static_cast<std::uint32_t>(first[i]), static_cast<std::uint32_t>(first[i] >> 32),
                static_cast<std::uint32_t>(second[i]), static_cast<std::uint32_t>(second[i] >> 32)};
  }
}

void block_normals(const Draw& draw, std::uint64_t block, Normals& normals) {
  HWY_DYNAMIC_DISPATCH(aligned_normals)(draw, block, normals.data());
}

std::string simd_name() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace tumble
#endif
