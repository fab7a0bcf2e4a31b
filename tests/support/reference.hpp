// Right answers, computed independently of this code: steady states by the Hermite series in
// multiple precision, and transitions by the moment equations. All digits are significant.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "model/model.hpp"

namespace tumble::reference {

struct SteadyState {
  double mobility;
  Controls controls;
  double variance;
  std::vector<std::pair<double, double>> plus_density;  ///< at x
};

inline const std::vector<SteadyState> steady_states{
    {1,
     {0.5, 5, 1, 0.2},
     73.428571429,
     {{-10, 0.0014729083372},
      {0, 0.0081114534289},
      {5, 0.016425765451},
      {10, 0.088820811643},
      {14, 0.001177589832}}},
    {1,
     {0.5, 0.5, 1, 0.2},
     2.7142857143,
     {{-3, 0.0063269497219}, {0, 0.1184360819}, {1, 0.13292125385}, {4, 0.01114236376}}},
    {0.7,
     {1.9, 2.3, 0.45, 3.1},
     1.2361886658,
     {{-2, 0.0099268653937}, {0, 0.15468135995}, {0.8, 0.19682475303}, {2.5, 0.02041213006}}},
    {1,
     {1, 30, 1, 0.1},
     819.18181818,
     {{-30, 0.00016754493563},
      {0, 0.00078134059234},
      {29, 0.10951281779},
      {30, 0.16371733689},
      {33, 0.0016660414849}}},
    {1,
     {1, 12, 1, 200},
     1.7164179104,
     {{-2, 0.044228573897}, {0, 0.15215496235}, {3, 0.012219043948}}},
};

/// lambda and kappa.
inline constexpr std::array<std::pair<double, double>, 7> phase_boundary{{{1.2, 3.5645725447},
                                                                          {1.5, 1.4789428663},
                                                                          {2, 0.81683966888},
                                                                          {3, 0.54474239386},
                                                                          {5, 0.50008045065},
                                                                          {10, 0.5},
                                                                          {30, 0.5}}};

struct SpeedChange {
  Transition transition;
  double duration;         ///< of the polynomial and the cheapest protocol
  double quench_variance;  ///< at that time
  Range polynomial_stiffness;
  double polynomial_work;
  double switch_time;  ///< of the fastest protocol in that range
  double least_time;
  double least_time_work;
  double shortest_positive_polynomial;
  double least_work;
  double first_stiffness;  ///< of the cheapest protocol
  double last_stiffness;
};

inline const std::array<SpeedChange, 3> speed_changes{{
    {{{1}, {0.5, 5, 1, 0.2}, {0.5, 0.5, 1, 0.2}},
     3.4,
     6.3423378233,
     {0.00356582673, 1.84292245},
     34.363505865,
     1.98502896,
     2.71655566,
     49.1605046,
     3.3878587,
     23.674938,
     0.829738,
     -1.21504},
    {{{1}, {0.5, 0.5, 1, 0.2}, {0.5, 2, 1, 0.2}},
     7.7,
     13.306315533,
     {0.000622314788, 0.56784714},
     3.0615485882,
     3.17237214,
     6.089481,
     6.04294892,
     7.6952046,
     1.553494,
     0.104223,
     0.677936},
    // No parameter is 1 here, which catches misplaced factors.
    {{{0.7}, {1.9, 2.3, 0.45, 3.1}, {1.9, 0.9, 0.45, 3.1}},
     1.1,
     0.53135775989,
     {0.637215185, 4.65543358},
     1.1627309729,
     0.618605429,
     0.90696887,
     1.55308348,
     0.90002218,
     1.0112245,
     3.20887,
     -0.209674},
}};

/// The least work to take a passive particle's stiffness from 1 to 5 (Schmiedl and Seifert, 2007).
struct PassiveOptimum {
  double duration;
  double c;
  double work;

  [[nodiscard]] double stiffness(double t) const {
    const double z = 1 + c * t / duration;
    return (1 - c / duration * z) / (z * z);
  }
};

inline const Transition passive_stiffening{{1}, {1, 0, 1, 1}, {5, 0, 1, 1}};
inline constexpr std::array<PassiveOptimum, 3> passive_optima{
    {{0.1, -0.1527864045, 1.6936664823},
     {1, -0.45308183932, 1.0565379419},
     {10, -0.54181876113, 0.83467233121}}};

}  // namespace tumble::reference
