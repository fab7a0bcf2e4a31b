#include "scales/boltzmann_state.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/interruption.hpp"
#include "numerics/quadrature.hpp"
#include "scales/landscape/energy_bounds.hpp"

namespace tumble {
namespace {

/// In kT. Where the bounds on the energy differ by more, a well may lie between the nodes.
constexpr double widest_sampled_range = 8;

/// The refinement gives up after these, which take a few seconds.
constexpr double most_evaluations = 6e7;
constexpr int most_quadrature_passes = 300;

/// A part with few nodes costs about as much as this many evaluations.
constexpr double least_cost_of_a_part = 128;

/// A part of the box, within one cell of the lattice. Its integrals are of exp((least - U)/kT).
struct Part {
  EnergyCell cell;
  std::size_t owner;        ///< the lattice's cell, or beyond the last one if it is in none
  double least = HUGE_VAL;  ///< the lowest energy at a node
  double mass = 0;
  std::array<double, 3> first{};  ///< moments, about the middle of the whole box
  double second = 0;
  double log_error = 0;  ///< the logarithm of the error in the integral of exp(-U/kT)
};

class Quadrature {
 public:
  Quadrature(const Model& model, const Controls& c, const Box& box)
      : temperature_(c[diffusivity] / model.mobility),
        bounds_(model, c, temperature_, box),
        origin_(coordinates_.radial() ? Place{0} : middle_of(box)) {}

  void add(std::vector<Box> boxes, const std::vector<std::size_t>& owners) {
    const std::vector<EnergyCell> cells = bounds_.cells(std::move(boxes));
    for (std::size_t i = 0; i < cells.size(); ++i) {
      interruption_point();
      Part& part = parts_.emplace_back(integrated({cells[i], owners[i]}, gauss_rule<3>()));
      if (part.cell.energies.width() <= widest_sampled_range * temperature_) {
        const Part coarse = std::exchange(part, integrated({cells[i], owners[i]}, gauss_rule<8>()));
        const double difference = part.mass - weight(coarse.least, part.least) * coarse.mass;
        part.log_error = std::log(std::abs(difference)) - part.least / temperature_;
      } else {
        double volume = coordinates_.jacobian(part.cell.box[0].max);
        for (const Range& span : part.cell.box) volume *= span.width();
        part.log_error = std::log(volume) - part.cell.energies.min / temperature_;
      }
      least_ = std::min(least_, part.least);
    }
  }

  /// Halves the parts with the largest errors until the aim is met or the budget is spent. Returns
  /// the relative error that is left.
  double refine(double aimed_error) {
    for (int pass = 0;; ++pass) {
      const double log_total = std::log(total()) - least_ / temperature_;
      const auto error_of = [&](const Part& part) {
        return part.log_error > -HUGE_VAL ? std::exp(std::min(part.log_error - log_total, 0.0)) : 0;
      };
      double error = 0;
      for (const Part& part : parts_) error += error_of(part);
      if (error < aimed_error || evaluations_ > most_evaluations || pass == most_quadrature_passes)
        return error;
      const double allowed = std::min(error, 1.0) / 2 / static_cast<double>(parts_.size());
      std::vector<Box> halves;
      std::vector<std::size_t> owners;
      std::erase_if(parts_, [&](const Part& part) {
        if (error_of(part) < allowed) return false;
        part.cell.add_halves_to(halves);
        owners.insert(owners.end(), 2, part.owner);
        return true;
      });
      add(std::move(halves), owners);
    }
  }

  [[nodiscard]] BoltzmannState result(std::size_t cells, std::size_t dimension,
                                      double error) const {
    BoltzmannState found{std::vector<double>(cells), std::vector<double>(dimension), 0, error};
    const double partition = total();
    for (const Part& part : parts_) {
      const double factor = weight(part.least, least_) / partition;
      if (part.owner < cells) found.masses[part.owner] += factor * part.mass;
      found.variance += factor * part.second;
      for (std::size_t axis = 0; axis < origin_.size() && !coordinates_.radial(); ++axis)
        found.mean[axis] += factor * part.first[axis];
    }
    for (std::size_t axis = 0; axis < origin_.size(); ++axis) {
      found.variance -= square(found.mean[axis]);
      found.mean[axis] += origin_[axis];
    }
    return found;
  }

 private:
  [[nodiscard]] double weight(double energy, double zero) const {
    return energy < HUGE_VAL ? std::exp((zero - energy) / temperature_) : 0;
  }

  [[nodiscard]] double total() const {
    double sum = 0;
    for (const Part& part : parts_) sum += weight(part.least, least_) * part.mass;
    return sum;
  }

  Part integrated(Part part, std::span<const QuadratureNode> rule) {
    const Box& box = part.cell.box;
    const Lattice nodes{std::vector(box.size(), Lattice::Axis{{}, rule.size()})};
    Points points(box.size(), std::vector<double>(nodes.size()));
    std::vector<double> weights(nodes.size(), 1);
    for (std::size_t n = 0; n < weights.size(); ++n) {
      const std::array indices = nodes.indices(n);
      for (std::size_t axis = 0; axis < box.size(); ++axis) {
        points[axis][n] = box[axis].min + rule[indices[axis]].x * box[axis].width();
        weights[n] *= rule[indices[axis]].weight * box[axis].width();
      }
    }
    const std::vector<double> energies = bounds_.energies(points);
    evaluations_ += std::max(least_cost_of_a_part, static_cast<double>(energies.size()));
    part.least = std::ranges::min(energies);
    for (std::size_t n = 0; n < weights.size(); ++n) {
      const double mass =
          weights[n] * coordinates_.jacobian(points[0][n]) * weight(energies[n], part.least);
      part.mass += mass;
      for (std::size_t axis = 0; axis < box.size(); ++axis) {
        part.first[axis] += mass * (points[axis][n] - origin_[axis]);
        part.second += mass * square(points[axis][n] - origin_[axis]);
      }
    }
    return part;
  }

  double temperature_;
  EnergyBounds bounds_;
  Coordinates coordinates_ = bounds_.coordinates();
  Place origin_;
  std::vector<Part> parts_;
  double least_ = HUGE_VAL;
  double evaluations_ = 0;
};

}  // namespace

BoltzmannState integrate_boltzmann(const Model& model, const Controls& c, const Box& box,
                                   const Lattice& lattice, double aimed_error) {
  // The box is cut at every edge of the lattice. Parts beyond the lattice count in the moments.
  const std::size_t cells = lattice.axes.empty() ? 0 : lattice.size();
  std::vector<Box> boxes{box};
  std::vector<std::size_t> owners{0};
  for (std::size_t axis = 0; axis < lattice.axes.size(); ++axis) {
    const Lattice::Axis& along = lattice.axes[axis];
    const std::vector<std::size_t> whole_owners = std::exchange(owners, {});
    const std::vector<Box> wholes = std::exchange(boxes, {});
    for (std::size_t n = 0; n < wholes.size(); ++n) {
      for (std::size_t edge = 0; edge <= along.cells + 1; ++edge) {
        const bool inside = edge > 0 && edge <= along.cells && whole_owners[n] < cells;
        const auto number = static_cast<double>(edge);
        Box part = wholes[n];
        if (edge > 0) part[axis].min = std::max(part[axis].min, along.at(number - 1));
        if (edge <= along.cells) part[axis].max = std::min(part[axis].max, along.at(number));
        if (!(part[axis].width() > 0)) continue;
        boxes.push_back(std::move(part));
        owners.push_back(inside ? whole_owners[n] * along.cells + edge - 1 : cells);
      }
    }
  }
  Quadrature quadrature(model, c, box);
  quadrature.add(std::move(boxes), owners);
  const double error = quadrature.refine(aimed_error);
  return quadrature.result(cells, model.dimension(), error);
}

}  // namespace tumble
