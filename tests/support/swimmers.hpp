// Right answers for the other swimmers, computed independently of this code: by the moment
// equations, checked against the density by Fourier modes. All digits are significant.
#pragma once

#include <fmt/format.h>

#include <string>
#include <vector>

#include "model/model.hpp"

namespace tumble::reference {

inline Transition slowing(const Swimmer& swimmer, double gamma, double d_r, double tau_p) {
  return {{1.3, HarmonicTrap{}, swimmer},
          {0.7, 2, 0.6, gamma, d_r, tau_p},
          {0.7, 0.8, 0.6, gamma, d_r, tau_p}};
}

struct SwimmerCase {
  static constexpr double duration = 2;

  struct Quench {
    double r2;
    double r4;
    double active_work;
  };
  struct Shortcut {
    double work;
    double active_work;
  };

  Transition transition;
  double r2;  ///< at the start
  double r4;
  Quench quench;  ///< after the duration
  Shortcut polynomial;
  Shortcut minimal_work;
  std::vector<double> within_1_2_3;  ///< the probability within those distances, at the start

  [[nodiscard]] std::string name() const {
    return fmt::format("{} in {}D", transition.model.type(), transition.model.dimension());
  }
};

inline const std::vector<SwimmerCase> swimmers{
    {slowing(Rotor{2, false}, 0.4, 0, 0),
     4.6741045214,
     34.464265586,
     {2.06332059, 8.1017862, -0.0624311023},
     {1.124316, -0.3079815},
     {0.9652544, -0.2789035},
     {0.12405121, 0.50882316, 0.88090978}},
    {slowing(Rotor{3, false}, 0.3, 0.05, 0),
     5.3334451808,
     41.223406703,
     {2.72266125, 12.0767142, -0.0624311023},
     {1.229268, -0.3079815},
     {1.065373, -0.2874054},
     {0.062269249, 0.42261475, 0.85203009}},
    {slowing(Rotor{2, true}, 0, 0.4, 0),
     4.6741045214,
     33.10877933,
     {2.06332059, 8.01899991, -0.0624311023},
     {1.124316, -0.3079815},
     {0.9652544, -0.2789035},
     {0.10001204, 0.50030354, 0.89149553}},
    {slowing(Rotor{3, true}, 0, 0.2, 0),
     5.3334451808,
     40.284633615,
     {2.72266125, 12.0193547, -0.0624311023},
     {1.229268, -0.3079815},
     {1.065373, -0.2874054},
     {0.051785146, 0.41319408, 0.85924818}},
    {slowing(OrnsteinUhlenbeck{1}, 0, 0, 2.5),
     4.0147638621,
     48.354986605,
     {1.40397993, 5.91347895, -0.0624311023},
     {1.019365, -0.3079815},
     {0.8603846, -0.2657913},
     {}},
    {slowing(OrnsteinUhlenbeck{2}, 0, 0, 2.5),
     4.6741045214,
     43.694506155,
     {2.06332059, 8.51458372, -0.0624311023},
     {1.124316, -0.3079815},
     {0.9652544, -0.2789035},
     {0.19260699, 0.57504793, 0.85419753}},
};

/// An active Brownian particle in the plane, in U = r^2/2 + 0.075 r^4; good to 2e-5.
inline const Transition quartic_rotor{
    {1, QuarticTrap{0.3}, Rotor{2, true}}, {1, 2, 0.7, 0, 0.8}, {1, 2, 0.7, 0, 0.8}};
inline constexpr double quartic_rotor_variance = 1.69792;

}  // namespace tumble::reference
