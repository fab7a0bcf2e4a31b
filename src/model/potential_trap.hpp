// A trap whose energy is a formula that the user writes, with controls that the user names.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "model/trap.hpp"
#include "numerics/formula/program.hpp"

namespace tumble {

class PotentialTrap {
 public:
  static constexpr bool linear_force = false;
  static constexpr bool single_well = false;
  static constexpr std::size_t most_named_controls = 16;  ///< beside `stiffness` and `center`

  /// U and its gradient as compiled formulas, whose parameters are the `Controls`.
  struct Programs {
    Program energy;
    Program gradient;
  };

  /// The work of one time step as compiled formulas. Their parameters are the `Controls` at two or
  /// three times, one after the other.
  struct WorkPrograms {
    Program work;               ///< adds U at the second time, less U at the first, to a sum
    Program work_and_gradient;  ///< does the same, and gives the gradient at the third time
  };

  /// Throws InputError if the formula cannot be read.
  PotentialTrap(const std::string& formula, std::size_t dimension);

  static std::string_view type() { return "potential"; }

  /// The controls, in the order in which the formula first names them.
  [[nodiscard]] ControlList controls() const { return compiled_->controls; }

  /// Whether it is in more than one dimension, and written in r alone.
  [[nodiscard]] bool radial() const { return compiled_->radial; }

  [[nodiscard]] const Programs& programs() const { return compiled_->programs; }

  /// The programs for times between which only these controls differ. Terms that do not depend on
  /// them are evaluated only once.
  [[nodiscard]] WorkPrograms work_programs(std::span<const Control> changing) const;

  // U, its change from one set of controls to another, and its gradient, at some points. A
  // coordinate that the points lack is taken as 0.
  [[nodiscard]] std::vector<double> energies(const Controls& c, const Points& points) const {
    return std::move(programs().energy.evaluate(c.values, points)[0]);
  }
  [[nodiscard]] std::vector<double> changes(const Controls& from, const Controls& to,
                                            const Points& points) const;
  [[nodiscard]] Points gradients(const Controls& c, const Points& points) const {
    return programs().gradient.evaluate(c.values, points);
  }

  /// U, and then its derivative by each of the controls.
  [[nodiscard]] Points energies_and_slopes(const Controls& c, const Points& points) const {
    return compiled_->slopes.evaluate(c.values, points);
  }

 private:
  struct Compiled {
    ControlList controls;
    bool radial = false;
    Expressions graph;
    Expressions::Term energy = 0;
    std::vector<Expressions::Term> gradient;
    Programs programs;
    Program slopes;
    Program change;
  };

  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace tumble
