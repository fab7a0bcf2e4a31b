#include "pde/plane/kernel.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "pde/plane/stencil.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pde/plane/kernel.cpp"
#include <hwy/foreach_target.h>  // before highway.h
//
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// Calls `visit(m)` for vectors that cover the directions. The last may overlap the one before.
template <typename Tag, typename Visit>
HWY_INLINE void over_directions(Tag d, std::size_t directions, const Visit& visit) {
  const std::size_t last = directions - hn::Lanes(d);
  for (std::size_t m = 0; m < directions; m += hn::Lanes(d)) visit(std::min(m, last));
}

/// The flux through faces across one axis, over a cell's width.
template <typename Tag>
class Flux {
 public:
  Flux(const HaloedCells& state, const Transport& transport, std::size_t axis)
      : state_(state),
        along_(transport.axes[axis]),
        axis_(axis),
        drift_row_(transport.axes[1].step),
        central_up_to_(std::abs(transport.speed) + 2 * transport.diffusivity / along_.spacing) {
    for (std::size_t k = 0; k < FaceStencil::width; ++k) {
      value_[k] = face_stencil.value[k] / along_.spacing;
      upwind_[k] = face_stencil.upwind[k] / along_.spacing;
      diffusion_[k] =
          -transport.diffusivity * face_stencil.slope[k] / (along_.spacing * along_.spacing);
    }
  }

  HWY_INLINE void before_cell(std::size_t i, std::size_t j, double* HWY_RESTRICT flux) const {
    const std::size_t face = axis_ == 0 ? i : j;
    if ((face == 0 && along_.walls[0]) || (face == state_.cells[axis_] && along_.walls[1])) {
      std::fill_n(flux, state_.directions, 0.0);
      return;
    }
    // Where the drift is too strong for diffusion to damp the ripples, the excess is taken upwind.
    const double excess =
        std::max(0.0, std::abs(along_.drift_before_cell[j * drift_row_ + i]) - central_up_to_);
    const double* drift =
        along_.drift_at_cell + j * drift_row_ + i - FaceStencil::reach * along_.step;
    FaceStencil::Weights weights;
    for (std::size_t k = 0; k < FaceStencil::width; ++k)
      weights[k] = value_[k] * drift[k * along_.step] + (diffusion_[k] + excess * upwind_[k]);

    const Tag d;
    const std::size_t step = state_.steps[axis_];
    const double* first =
        state_.values + i * state_.steps[0] + j * state_.steps[1] - FaceStencil::reach * step;
    over_directions(d, state_.directions, [&](std::size_t m) HWY_ATTR {
      auto below = hn::Zero(d);
      auto above = hn::Zero(d);
      auto at_face = hn::Zero(d);
      for (std::size_t k = 0, mirror = FaceStencil::width - 1; k < FaceStencil::reach;
           ++k, --mirror) {
        const auto low = hn::LoadU(d, first + k * step + m);
        const auto high = hn::LoadU(d, first + mirror * step + m);
        below = hn::MulAdd(hn::Set(d, weights[k]), low, below);
        above = hn::MulAdd(hn::Set(d, weights[mirror]), high, above);
        at_face = hn::MulAdd(hn::Set(d, value_[k]), hn::Add(low, high), at_face);
      }
      hn::StoreU(hn::MulAdd(hn::LoadU(d, &along_.swimming[m]), at_face, hn::Add(below, above)), d,
                 flux + m);
    });
  }

 private:
  const HaloedCells& state_;
  const Transport::Axis& along_;
  std::size_t axis_;
  std::size_t drift_row_;
  double central_up_to_;
  FaceStencil::Weights value_{};
  FaceStencil::Weights upwind_{};
  FaceStencil::Weights diffusion_{};
};

/// Of a cell's values less their mean, so that rounding does not add up to a loss of mass.
template <typename Tag>
HWY_INLINE auto turning(Tag d, const Transport& transport, const std::vector<double>& excess,
                        std::size_t m) {
  auto even = hn::Mul(hn::Set(d, -transport.tumble_rate), hn::LoadU(d, &excess[m]));
  if (transport.wandering.empty()) return even;
  const double* gain = &transport.wandering[excess.size() + m];
  auto odd = hn::Zero(d);
  std::size_t n = 0;
  for (; n + 1 < excess.size(); n += 2) {
    even = hn::MulAdd(hn::Set(d, excess[n]), hn::LoadU(d, gain - n), even);
    odd = hn::MulAdd(hn::Set(d, excess[n + 1]), hn::LoadU(d, gain - n - 1), odd);
  }
  if (n < excess.size()) even = hn::MulAdd(hn::Set(d, excess[n]), hn::LoadU(d, gain - n), even);
  return hn::Add(even, odd);
}

/// It goes up one strip of columns after another, so that the rows in the stencil stay in the
/// cache.
template <typename Tag>
void rates_by(Tag d, const HaloedCells& state, const Transport& transport, double* rates) {
  const std::size_t directions = state.directions;
  const std::size_t strip = std::max<std::size_t>(16, 2048 / directions);
  const Flux<Tag> along_x(state, transport, 0);
  const Flux<Tag> along_y(state, transport, 1);
  std::vector<double> left(directions);
  std::vector<double> right(directions);
  std::vector<double> below(strip * directions);
  std::vector<double> above(strip * directions);
  std::vector<double> excess(directions);
  for (std::size_t begin = 0; begin < state.cells[0]; begin += strip) {
    const std::size_t end = std::min(begin + strip, state.cells[0]);
    for (std::size_t i = begin; i < end; ++i)
      along_y.before_cell(i, 0, &below[(i - begin) * directions]);
    for (std::size_t j = 0; j < state.cells[1]; ++j, below.swap(above)) {
      along_x.before_cell(begin, j, left.data());
      for (std::size_t i = begin; i < end; ++i, left.swap(right)) {
        const double* cell = state.values + i * state.steps[0] + j * state.steps[1];
        const double mean = std::reduce(cell, cell + directions) / static_cast<double>(directions);
        for (std::size_t m = 0; m < directions; ++m) excess[m] = cell[m] - mean;
        const std::size_t column = (i - begin) * directions;
        along_x.before_cell(i + 1, j, right.data());
        along_y.before_cell(i, j + 1, &above[column]);
        double* rate = rates + (j * state.cells[0] + i) * directions;
        over_directions(d, directions, [&](std::size_t m) HWY_ATTR {
          const auto inflow =
              hn::Add(hn::Sub(hn::LoadU(d, &left[m]), hn::LoadU(d, &right[m])),
                      hn::Sub(hn::LoadU(d, &below[column + m]), hn::LoadU(d, &above[column + m])));
          hn::StoreU(hn::Add(inflow, turning(d, transport, excess, m)), d, rate + m);
        });
      }
    }
  }
}

}  // namespace

void plane_rates(const HaloedCells& state, const Transport& transport, double* rates) {
  const hn::ScalableTag<double> d;
  if (state.directions >= hn::Lanes(d)) return rates_by(d, state, transport, rates);
  rates_by(hn::CappedTag<double, 1>(), state, transport, rates);
}

/// By the central difference of the stencil's order, scaled to give a sawtooth its own size.
double plane_roughness(const HaloedCells& state, std::size_t axis) {
  std::array<double, FaceStencil::width + 1> weights{
      std::ldexp(1.0, -static_cast<int>(FaceStencil::width))};
  for (std::size_t k = 1; k <= FaceStencil::width; ++k)
    weights[k] =
        -weights[k - 1] * static_cast<double>(FaceStencil::width + 1 - k) / static_cast<double>(k);
  const std::size_t step = state.steps[axis];
  std::vector<double> sums(state.cells[0] * state.directions);
  double* HWY_RESTRICT sum = sums.data();
  for (std::size_t j = 0; j < state.cells[1]; ++j) {
    const double* first = state.values + j * state.steps[1] - FaceStencil::reach * step;
    for (std::size_t n = 0; n < sums.size(); ++n) {
      double detail = 0;
      for (std::size_t k = 0; k <= FaceStencil::width; ++k)
        detail += weights[k] * first[n + k * step];
      sum[n] += std::abs(detail);
    }
  }
  return std::reduce(sums.begin(), sums.end());
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tumble {

HWY_EXPORT(plane_rates);
HWY_EXPORT(plane_roughness);

void find_rates(const HaloedCells& state, const Transport& transport, double* rates) {
  HWY_DYNAMIC_DISPATCH(plane_rates)(state, transport, rates);
}

std::array<double, 2> find_roughness(const HaloedCells& state) {
  return {HWY_DYNAMIC_DISPATCH(plane_roughness)(state, 0),
          HWY_DYNAMIC_DISPATCH(plane_roughness)(state, 1)};
}

}  // namespace tumble
#endif
