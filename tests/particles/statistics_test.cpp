#include <algorithm>
#include <numeric>
#include <random>

#include "support/support.hpp"

namespace tumble {

TEST(ParticlesStatistics, SumsDoNotDependOnTheOrder) {
  std::mt19937_64 random(2);
  std::vector<double> terms(3000);
  long double plain = 0;
  for (double& term : terms) {
    term = std::ldexp(static_cast<double>(random() % 2001) - 999.7,
                      static_cast<int>(random() % 120) - 60);
    plain += term;
  }
  std::vector<double> results;
  for (int trial = 0; trial < 10; ++trial) {
    std::shuffle(terms.begin(), terms.end(), random);
    std::array<ReproducibleSum, 3> parts;
    for (const double term : terms) parts[random() % 3].add(term);
    parts[1].merge(parts[2]);
    parts[0].merge(parts[1]);
    results.push_back(parts[0].value());
  }
  EXPECT_THAT(results, testing::Each(results[0]));
  EXPECT_THAT(results[0], near_relative(static_cast<double>(plain), 1e-15));
  EXPECT_THAT(error_of([] { ReproducibleSum().add(HUGE_VAL); }), HasSubstr("infinity"));
}

TEST(ParticlesStatistics, TheWorkHistogramLosesNothingInAnyOrder) {
  std::mt19937_64 random(3);
  std::vector<double> values(2000);
  for (double& value : values)
    value = std::pow(static_cast<double>(random() % 10'000) - 3000, 3) * 1e-9;
  WorkHistogram at_once;
  at_once.add(values);
  std::sort(values.begin(), values.end(),
            [](double a, double b) { return std::abs(a) < std::abs(b); });
  std::array<WorkHistogram, 2> parts;
  for (std::size_t i = 0; i < values.size(); ++i) parts[i < 700 ? 0 : 1].add({&values[i], 1});
  parts[0].merge(parts[1]);
  EXPECT_EQ(parts[0].counts(), at_once.counts());
  EXPECT_EQ(parts[0].edges(), at_once.edges());

  const std::vector<double> edges = at_once.edges();
  std::vector<std::uint64_t> expected(edges.size() - 1);
  for (const double value : values) {
    ++expected.at(static_cast<std::size_t>(std::upper_bound(edges.begin(), edges.end(), value) -
                                           edges.begin()) -
                  1);
  }
  EXPECT_EQ(at_once.counts(), expected);
}

TEST(ParticlesStatistics, AreThoseOfTheStoredParticles) {
  Experiment run(design(reference::speed_changes[0].transition, "polynomial", 3.4), {0, 1, 3.4},
                 10);
  run.grid.half_width = 9;
  StoredParticles stored;
  const ParticleResult result = run.particles({.count = 777, .store = 777}, &stored);
  for (std::size_t frame = 0; frame < 3; ++frame) {
    std::vector<std::uint64_t> counts(21);  // the last is for those outside
    double squares = 0;
    double work = 0;
    for (std::size_t i = 777 * frame; i < 777 * (frame + 1); ++i) {
      const double x = stored.position[i];
      ++counts[std::abs(x) >= 9
                   ? 20
                   : static_cast<std::size_t>((x + 9) / 1.8) + (stored.direction[i] > 0 ? 0 : 10)];
      squares += x * x;
      work += stored.work[i];
    }
    EXPECT_TRUE(std::equal(counts.begin(), counts.end() - 1, &result.counts[20 * frame]));
    EXPECT_EQ(result.outside[frame], counts.back());
    EXPECT_THAT(result.variance[frame], near_relative(squares / 777, 1e-13));
    EXPECT_NEAR(result.mean_work[frame], work / 777, 1e-11);
  }
}

TEST(ParticlesStatistics, LeaveOutAMeanWhoseSumsTheyLack) {
  const Experiment run(design(reference::passive_stiffening, "quench"), {0, 1}, 8);
  const Ensemble ensemble = run.ensemble({.count = 700, .heat = true});
  EnsembleStatistics statistics = empty_statistics(ensemble);
  ASSERT_EQ(statistics.sums.erase("heat"), 1);
  StoredParticles none;
  simulate_blocks(ensemble, {0, ensemble.blocks()}, statistics, none);
  const ParticleResult result = summarise(statistics, ensemble);
  EXPECT_TRUE(result.mean_heat.empty());
  EXPECT_EQ(result.mean_work, simulate(ensemble).mean_work);
}

TEST(ParticlesStatistics, CountBeyond32Bits) {
  const Experiment run(design(reference::passive_stiffening, "quench"), {0.0}, 8);
  const std::uint64_t count = (1ULL << 33) + 3;
  const Ensemble ensemble = run.ensemble({.count = count});
  EnsembleStatistics statistics = empty_statistics(ensemble);
  statistics.counts[4] = count - 3;  // stands for all blocks but the last
  StoredParticles none;
  simulate_blocks(ensemble, {ensemble.blocks() - 1, ensemble.blocks()}, statistics, none);
  const std::vector<std::uint64_t> counts = summarise(statistics, ensemble).counts;
  EXPECT_EQ(std::accumulate(counts.begin(), counts.end(), std::uint64_t{0}), count);
}

}  // namespace tumble
