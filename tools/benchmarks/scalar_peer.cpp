#include "scalar_peer.hpp"

#include <cmath>
#include <random>

namespace peer {

Answer euler_maruyama(std::size_t particles, std::span<const double> stiffness,
                      std::span<const double> speed, double diffusivity, double tumble_rate,
                      double dt) {
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal;
  std::exponential_distribution<double> waiting(tumble_rate / 2);
  const double beta = tumble_rate / (2 * stiffness[0]);
  std::gamma_distribution<double> ahead(beta + 1);
  std::gamma_distribution<double> behind(beta);
  const double noise = std::sqrt(2 * diffusivity * dt);
  Answer answer;
  for (std::size_t particle = 0; particle < particles; ++particle) {
    double sigma = random() % 2 == 0 ? 1 : -1;
    const double a = ahead(random);
    double x = sigma * speed[0] / stiffness[0] * (2 * a / (a + behind(random)) - 1) +
               std::sqrt(diffusivity / stiffness[0]) * normal(random);
    double work = 0;
    double until_flip = waiting(random);  // far cheaper than a uniform number in every step
    for (std::size_t i = 0; i + 1 < stiffness.size(); ++i) {
      x += (sigma * speed[i] - stiffness[i] * x) * dt + noise * normal(random);
      work += 0.5 * (stiffness[i + 1] - stiffness[i]) * x * x;
      until_flip -= dt;
      if (until_flip < 0) {
        sigma = -sigma;
        until_flip += waiting(random);
      }
    }
    answer.variance += x * x / static_cast<double>(particles);
    answer.mean_work += work / static_cast<double>(particles);
  }
  return answer;
}

}  // namespace peer
