#include "scales/wells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tumble {

Box Well::surroundings(double factor) const {
  Box box;
  for (std::size_t axis = 0; axis < place.size(); ++axis)
    box.push_back({place[axis] - factor * widths[axis], place[axis] + factor * widths[axis]});
  return box;
}

std::string describe_well(const Model& model, const Well& well) {
  Place place = well.place;
  for (std::size_t axis = 0; axis < place.size(); ++axis) {
    const double unit = std::pow(10.0, std::floor(std::log10(well.widths[axis])) - 1);
    place[axis] = std::round(place[axis] / unit) * unit + 0.0;  // which turns -0 into 0
  }
  return describe_place(model, place);
}

std::string describe_wells(const Model& model, std::span<const Well> wells) {
  constexpr std::size_t most_named = 6;  // to keep a message short
  std::string text = wells.size() == 1 ? "the well" : "the wells";
  for (std::size_t i = 0; i < std::min(wells.size(), most_named); ++i) {
    const char* joint = i == 0 ? " " : i + 1 == wells.size() ? " and " : "; ";
    text += fmt::format("{}near {}", joint, describe_well(model, wells[i]));
  }
  if (wells.size() > most_named) text += fmt::format(" and {} more", wells.size() - most_named);
  return text;
}

}  // namespace tumble
