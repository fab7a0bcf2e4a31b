#include "pde/line/fluxes.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/lapack.hpp"
#include "pde/drift.hpp"

namespace tumble {
namespace {

using Stencil = std::array<double, 8>;
constexpr std::size_t left_cell = 3;
constexpr std::size_t right_cell = 4;

/// How many times faster a cell may empty than under the first-order scheme. A lower value would
/// limit the fluxes of densities that the mesh resolves, and so lose their order.
constexpr double outflow_allowance = 6;

constexpr Stencil over(Stencil numerators, double denominator) {
  for (double& weight : numerators) weight /= denominator;
  return numerators;
}

/// The value at a face from cell averages, for a flow to the right; one row for each stencil
/// radius. The furthest cell downstream is never read, which keeps a singular end cell out of all
/// fluxes.
constexpr std::array<Stencil, 5> upwind{
    Stencil{},
    Stencil{0, 0, 0, 1, 0, 0, 0, 0},
    over({0, 0, -1, 5, 2, 0, 0, 0}, 6),
    over({0, 2, -13, 47, 27, -3, 0, 0}, 60),
    over({-3, 25, -101, 319, 214, -38, 4, 0}, 420),
};

/// The slope at a face from cell averages, times the spacing.
constexpr std::array<Stencil, 5> central_slope{
    Stencil{},
    Stencil{0, 0, 0, -1, 1, 0, 0, 0},
    over({0, 0, 1, -15, 15, -1, 0, 0}, 12),
    over({0, -2, 25, -245, 245, -25, 2, 0}, 180),
    over({9, -119, 889, -7175, 7175, -889, 119, -9}, 5040),
};

}  // namespace

Fluxes::Fluxes(const Mesh& mesh, const Model& model, std::size_t first, std::size_t end)
    : model_(model),
      positions_(&mesh.faces()[first], &mesh.faces()[end] + 1),
      drift_(positions_.size()),
      fluxes_(positions_.size()) {
  for (std::size_t index = first; index <= end; ++index) faces_.push_back(make_face(mesh, index));
}

Fluxes::Face Fluxes::make_face(const Mesh& mesh, std::size_t index) {
  const std::span<const double> y = mesh.faces();
  const std::size_t to_wall = std::min(index, mesh.cells() - index);
  Face face{.radius = std::min(to_wall, ghosts)};
  if (to_wall > 0 && mesh.first_order_cells() > 0)
    face.radius =
        std::clamp(to_wall, mesh.first_order_cells(), mesh.first_order_cells() + ghosts - 1) -
        mesh.first_order_cells() + 1;
  if (to_wall == 0) return face;
  const double slope = mesh.slope(y[index]);
  face.inverse_slope = 1 / (slope * mesh.spacing());

  // Near the ends of a stretched mesh the cells differ too much for a wide stencil.
  if (mesh.stretched() && (to_wall <= ghosts || face.radius == 1)) {
    const double distance = (y[index + 1] - y[index - 1]) / 2;
    face.gradient[left_cell] = -1 / (distance * (y[index] - y[index - 1]));
    face.gradient[right_cell] = 1 / (distance * (y[index + 1] - y[index]));
    return face;
  }
  // The density in y is state / slope, so its gradient has a term from the mesh's curvature.
  const double bend = mesh.spacing() * mesh.curvature(y[index]) / slope;
  const Stencil& value = upwind[face.radius];
  for (std::size_t j = 0; j < value.size(); ++j) {
    face.gradient[j] = square(face.inverse_slope) *
                       (central_slope[face.radius][j] - bend * (value[j] + value[7 - j]) / 2);
  }
  return face;
}

void Fluxes::set_instant(const Instant& instant) {
  const Controls& controls = instant.controls;
  const double inverse_width = 1 / instant.half_width;
  const double diffusion = controls[diffusivity] * square(inverse_width);
  flip_rate_ = controls[tumble_rate] / 2;
  speed_ = controls[speed];
  find_drift(model_, instant, positions_, drift_);
  for (std::size_t i = 0; i < faces_.size(); ++i) {
    const Face& face = faces_[i];
    Flux& flux = fluxes_[i];
    const double drift = drift_[i];
    const double scale = face.inverse_slope * inverse_width;
    const Pair velocity{(drift + controls[speed]) * scale, (drift - controls[speed]) * scale};
    const Pair rightward{std::max(velocity[0], 0.0), std::max(velocity[1], 0.0)};
    const Pair leftward{std::min(velocity[0], 0.0), std::min(velocity[1], 0.0)};
    const Stencil& value = upwind[face.radius];
    for (std::size_t j = 0; j < value.size(); ++j) {
      for (std::size_t d = 0; d < 2; ++d) {
        flux.weights[j][d] =
            rightward[d] * value[j] + leftward[d] * value[7 - j] - diffusion * face.gradient[j];
      }
    }
    for (std::size_t d = 0; d < 2; ++d) {
      flux.of_empty[d] = -noise * velocity[d];
      flux.most_from_left[d] =
          outflow_allowance * (rightward[d] - diffusion * face.gradient[left_cell]);
      flux.most_from_right[d] =
          outflow_allowance * (diffusion * face.gradient[right_cell] - leftward[d]);
    }
  }
}

inline Fluxes::Limited Fluxes::evaluate(const Flux& flux, const double* cells) {
  Limited result{};
  for (std::size_t j = 0; j < flux.weights.size(); ++j) {
    for (std::size_t d = 0; d < 2; ++d) result.linear[d] += flux.weights[j][d] * cells[2 * j + d];
  }
  for (std::size_t d = 0; d < 2; ++d) {
    result.lowest[d] = flux.of_empty[d] -
                       flux.most_from_right[d] * std::max(cells[2 * right_cell + d] + noise, 0.0);
    result.highest[d] =
        flux.of_empty[d] + flux.most_from_left[d] * std::max(cells[2 * left_cell + d] + noise, 0.0);
  }
  return result;
}

inline std::array<Fluxes::Pair, 8> Fluxes::derivative(const Flux& flux, const double* cells) {
  const auto [linear, lowest, highest] = evaluate(flux, cells);
  std::array<Pair, 8> weights = flux.weights;
  for (std::size_t d = 0; d < 2; ++d) {
    if (lowest[d] <= linear[d] && linear[d] <= highest[d]) continue;
    for (Pair& weight : weights) weight[d] = 0;
    if (linear[d] > highest[d] && highest[d] > flux.of_empty[d])
      weights[left_cell][d] = flux.most_from_left[d];
    if (linear[d] < lowest[d] && lowest[d] < flux.of_empty[d])
      weights[right_cell][d] = -flux.most_from_right[d];
  }
  return weights;
}

void Fluxes::rates(std::span<const double> state, std::span<double> rate) const {
  const auto through = [&](std::size_t face) {
    const auto [linear, lowest, highest] = evaluate(fluxes_[face], &state[2 * face]);
    return Pair{std::min(std::max(linear[0], lowest[0]), highest[0]),
                std::min(std::max(linear[1], lowest[1]), highest[1])};
  };
  Pair entering = through(0);
  for (std::size_t i = 0; i + 1 < faces_.size(); ++i) {
    const Pair leaving = through(i + 1);
    const double flips = flip_rate_ * (state[2 * (i + ghosts)] - state[2 * (i + ghosts) + 1]);
    rate[2 * i] = (entering[0] - leaving[0]) - flips;
    rate[2 * i + 1] = (entering[1] - leaving[1]) + flips;
    entering = leaving;
  }
}

void Fluxes::stage_matrix(std::span<const double> state, double shift,
                          LineStageMatrix& matrix) const {
  constexpr std::size_t diagonal = LineStageMatrix::half_bandwidth;
  std::array<Pair, 8> entering = derivative(fluxes_[0], state.data());
  for (std::size_t i = 0; i + 1 < faces_.size(); ++i) {
    const std::array<Pair, 8> leaving = derivative(fluxes_[i + 1], &state[2 * (i + 1)]);
    for (std::size_t d = 0; d < 2; ++d) {
      const auto row = matrix.row(2 * i + d);
      for (std::size_t j = 0; j < 8; ++j) {
        row[2 * j] = (j > 0 ? leaving[j - 1][d] : 0) - entering[j][d];
        row[2 * j + 1] = 0;
      }
      row[16] = leaving[7][d];
      row[diagonal] += shift + flip_rate_;
      row[d == 0 ? diagonal + 1 : diagonal - 1] = -flip_rate_;
    }
    entering = leaving;
  }
}

/// In a steady state on a line, no probability flows through any face. With these equations in
/// place of the cells' balances, rounding cannot move probability between wells, however high the
/// barrier. One equation is left over, and pins a cell to 1.
std::vector<double> Fluxes::steady_state() const {
  const std::size_t cells = faces_.size() - 1;
  BandedSystem system(2 * cells, 2 * ghosts + 1, 2 * ghosts + 1);
  std::vector<double> state(2 * cells);
  const auto add_flux = [&](std::size_t row, std::size_t face, std::size_t d, double factor) {
    for (std::size_t j = 0; j < 2 * ghosts; ++j) {
      if (face + j >= ghosts && face + j < cells + ghosts)
        system.entry(row, 2 * (face + j - ghosts) + d) += factor * fluxes_[face].weights[j][d];
    }
  };
  const bool apart = flip_rate_ == 0;  // then each direction is an ensemble of its own
  for (std::size_t d = 0; d < (apart ? 2 : 1); ++d) {
    std::vector<double> velocity(drift_.begin(), drift_.end() - 1);
    for (double& value : velocity) value += apart ? (d == 0 ? speed_ : -speed_) : 0;
    const std::size_t held = lowest_cell(velocity);
    system.entry(2 * held + d, 2 * held + d) = state[2 * held + d] = 1;
    for (std::size_t face = 1; face < cells; ++face) {
      const std::size_t row = 2 * (face <= held ? face - 1 : face) + d;
      add_flux(row, face, d, 1);
      if (!apart) add_flux(row, face, 1, 1);
    }
  }
  for (std::size_t i = 0; i < cells && !apart; ++i) {
    add_flux(2 * i + 1, i, 1, 1);
    add_flux(2 * i + 1, i + 1, 1, -1);
    system.entry(2 * i + 1, 2 * i) += flip_rate_;
    system.entry(2 * i + 1, 2 * i + 1) -= flip_rate_;
  }
  if (!system.solve(state)) throw NoSteadyState();
  return state;
}

double Fluxes::fastest_rate() const {
  double fastest = 0;
  for (const Flux& flux : fluxes_) {
    for (std::size_t d = 0; d < 2; ++d) {
      double sum = 0;
      for (const Pair& weight : flux.weights) sum += std::abs(weight[d]);
      fastest = std::max(fastest, 2 * sum);
    }
  }
  return fastest + 2 * flip_rate_;
}

}  // namespace tumble
