// The one place that chooses the geometry of a model's results, and the methods that can solve it.
// The particles can simulate every model.
#pragma once

#include <optional>
#include <string_view>

#include "model/model.hpp"

namespace tumble {

/// The ways in which the Fokker-Planck equation is discretised. Each has a folder in pde/. Only
/// `radial` asks the swimmer for its equations, so a new swimmer takes that one, even on a line.
enum class Discretisation {
  line,    ///< cells in x, for e = +1 and e = -1; it solves `RunAndTumble` and no other
  radial,  ///< cells in r, or in x on a line, for each mode of the propulsion
  plane,   ///< cells in x and y, for each of many angles; it solves `Rotor` and no other
};

/// What the model allows. A run may still leave out a PDE whose mesh would cost too much.
struct Methods {
  bool exact = false;
  std::optional<Discretisation> pde;
  std::string_view why_no_pde;  ///< completes a sentence about the PDE, if there is none
};

Methods methods_for(const Model& model);

}  // namespace tumble
