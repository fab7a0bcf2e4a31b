// The averages over the ensemble that every method gives.
#pragma once

#include <array>
#include <vector>

namespace tumble {

/// One entry for each frame. A mean that the method has not computed is empty.
struct Means {
  std::vector<double> variance;
  std::vector<double> mean_work;
  std::vector<double> fourth_moment;
  std::vector<double> mean_active_work;
  std::vector<double> mean_heat;
  std::vector<double> mean_position;  ///< a row of components for each frame
};

struct MeanSeries {
  const char* name;  ///< in files
  const char* description;
  std::vector<double> Means::*values;
};

inline constexpr std::array mean_series{
    MeanSeries{"variance", "<|x - <x>|^2>", &Means::variance},
    MeanSeries{"mean_work", "mean work done by the trap so far", &Means::mean_work},
    MeanSeries{"fourth_moment", "<|x|^4>", &Means::fourth_moment},
    MeanSeries{"mean_active_work", "mean work done by the propulsion so far",
               &Means::mean_active_work},
    MeanSeries{"mean_heat", "mean heat given to the bath so far", &Means::mean_heat},
    MeanSeries{"mean_position", "<x>", &Means::mean_position}};

}  // namespace tumble
