#include "particles/random.hpp"

#include <Random123/philox.h>

#include <algorithm>
#include <bit>
#include <numbers>
#include <numeric>
#include <random>

#include "support/instruction_sets.hpp"
#include "support/support.hpp"

namespace tumble {

TEST(ParticlesRandom, PhiloxEqualsRandom123OnEveryInstructionSet) {
  for_each_instruction_set([] {
    std::mt19937_64 random(1);
    std::array<std::uint64_t, block_size> indices{};
    for (int trial = 0; trial < 8; ++trial) {
      for (std::uint64_t& index : indices) index = random();
      const Draw draw{random(), Stream::tumble, random() >> 24,
                      static_cast<std::uint32_t>(random() >> 44)};
      const PhiloxWords words = philox_words(draw, indices);
      const auto low = [](std::uint64_t x) { return static_cast<std::uint32_t>(x); };
      for (std::size_t i = 0; i < block_size; ++i) {
        const auto expected = r123::Philox4x32()(
            {{low(indices[i]), low(indices[i] >> 32), draw.words()[0], draw.words()[1]}},
            {{low(draw.seed), low(draw.seed >> 32)}});
        ASSERT_THAT(words[i], testing::ElementsAreArray(expected.v));
      }
    }
  });
}

TEST(ParticlesRandom, NormalsAreBoxMullerToSinglePrecision) {
  for_each_instruction_set([] {
    const Draw draw{7, Stream::noise, 123};
    const std::uint64_t block = (1ULL << 36) + 5;  // far beyond 2^32 particles
    std::array<std::uint64_t, block_size> indices{};
    std::iota(indices.begin(), indices.end(), block * block_size / 4);
    const PhiloxWords words = philox_words(draw, indices);
    Normals normals{};
    block_normals(draw, block, normals);
    for (std::size_t i = 0; i < block_size / 2; ++i) {
      const std::uint32_t bits = words[i / 2][i % 2];
      const double radius =
          std::sqrt(-2 * std::log(((bits >> 1) + 0.5) * 0x1p-31)) * (bits % 2 == 0 ? 1 : -1);
      const double angle =
          std::numbers::pi * 0x1p-32 * std::bit_cast<std::int32_t>(words[i / 2][2 + i % 2]);
      ASSERT_NEAR(normals[i], radius * std::cos(angle), 3e-6);
      ASSERT_NEAR(normals[block_size / 2 + i], radius * std::sin(angle), 3e-6);
    }
  });
}

TEST(ParticlesRandom, NormalsHaveTheRightMomentsAndTailsAndNoCorrelation) {
  for_each_instruction_set([] {
    constexpr std::uint64_t steps = 8000;
    constexpr double count = steps * block_size;
    constexpr std::array<std::size_t, 4> gaps{1, 2, 16,
                                              block_size / 2};  // the last shares a radius
    std::array<double, 7> powers{};
    std::array<double, 4> beyond{};
    std::array<double, gaps.size() + 1> products{};
    std::array<double, gaps.size() + 1> square_products{};
    Normals now{};
    Normals before{};
    block_normals({3, Stream::noise, steps}, 9, before);
    for (std::uint64_t step = 0; step < steps; ++step, before = now) {
      block_normals({3, Stream::noise, step}, 9, now);
      for (std::size_t i = 0; i < block_size; ++i) {
        const double x = now[i];
        double power = 1;
        for (double& sum : powers) sum += std::exchange(power, power * x);
        for (std::size_t k = 0; k < beyond.size(); ++k)
          beyond[k] += std::abs(x) > 1.0 + static_cast<double>(k) ? 1 : 0;
        if (i >= block_size / 2) continue;
        for (std::size_t k = 0; k < products.size(); ++k) {
          const double y = k < gaps.size() ? now[i + gaps[k]] : before[i];
          products[k] += x * y;
          square_products[k] += (x * x - 1) * (y * y - 1);
        }
      }
    }
    constexpr std::array<double, 13> moment{1, 0, 1, 0, 3, 0, 15, 0, 105, 0, 945, 0, 10395};
    for (std::size_t n = 1; n < powers.size(); ++n) {
      EXPECT_NEAR(powers[n] / count, moment[n],
                  sigmas * std::sqrt((moment[2 * n] - square(moment[n])) / count));
    }
    for (std::size_t k = 0; k < beyond.size(); ++k) {
      const double variate = std::erfc((1.0 + static_cast<double>(k)) / std::numbers::sqrt2);
      EXPECT_NEAR(beyond[k], variate * count, sigmas * std::sqrt(variate * count));
    }
    for (std::size_t k = 0; k < products.size(); ++k) {
      EXPECT_NEAR(products[k], 0, sigmas * std::sqrt(count / 2));
      EXPECT_NEAR(square_products[k], 0, sigmas * 2 * std::sqrt(count / 2));
    }
  });
}

TEST(ParticlesRandom, NeighbouringSeedsShareNoNoiseShiftedOrNot) {
  // Two floats in a row have about 50 bits, so no pair among these 1e5 should ever repeat.
  std::vector<std::pair<float, float>> pairs;
  Normals normals{};
  for (const std::uint64_t seed : {1ULL, 2ULL, 3ULL, (1ULL << 32) + 1}) {
    for (const Stream stream : {Stream::noise, Stream::start_noise}) {
      for (const std::uint64_t step : {0ULL, 1ULL, 2ULL, 3ULL, 1ULL << 32}) {
        for (const std::uint64_t block : {0ULL, 1ULL, 2ULL, 3ULL, 1ULL << 25}) {
          block_normals({seed, stream, step}, block, normals);
          for (std::size_t i = 1; i < block_size; ++i)
            pairs.emplace_back(normals[i - 1], normals[i]);
        }
      }
    }
  }
  std::sort(pairs.begin(), pairs.end());
  EXPECT_EQ(std::adjacent_find(pairs.begin(), pairs.end()), pairs.end());
}

}  // namespace tumble
