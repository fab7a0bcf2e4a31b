#include "pde/plane/kernel.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "pde/plane/stencil.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pde/plane/kernel.cpp"
#include <hwy/foreach_target.h>  // before highway.h
//
#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Reals = hn::ScalableTag<double>;
using Real = hn::Vec<Reals>;
constexpr std::size_t radius = FaceStencil::radius;
constexpr std::size_t width = FaceStencil::width;

/// Sweeps a strip of columns row by row, so that the rows which the stencil spans stay in the
/// cache. It copies them so that the values of one direction are contiguous. A vector then spans
/// several cells, and all directions share its weights.
class Strip {
 public:
  Strip(const HaloedCells& state, const Transport& transport, std::size_t most_cells)
      : state_(state),
        transport_(transport),
        directions_(state.directions),
        line_(hwy::RoundUpTo(most_cells + 1, hn::Lanes(Reals())) + 2 * margin),
        memory_(hwy::AllocateAligned<double>(block_count * directions_ * line_)) {
    std::fill_n(memory_.get(), block_count * directions_ * line_, 0.0);
  }

  void find_rates(std::size_t begin, std::size_t end, double* rates) {
    begin_ = begin;
    cells_ = end - begin;
    for (std::size_t n = 0; n < width; ++n) load_row(n);
    find_fluxes<1>(0, y_fluxes(0));
    for (std::size_t j = 0; j < state_.cells[1]; ++j) {
      load_row(j + width);
      double* const across = block(x_flux_block);
      find_fluxes<0>(j, across);
      find_fluxes<1>(j + 1, y_fluxes(j + 1));
      add_up(row(j + radius), across, y_fluxes(j), y_fluxes(j + 1));
      const double* found = block(rate_block);
      double* HWY_RESTRICT rate = rates + (j * state_.cells[0] + begin) * directions_;
      for (std::size_t m = 0; m < directions_; ++m) {
        for (std::size_t i = 0; i < cells_; ++i) rate[i * directions_ + m] = found[m * line_ + i];
      }
    }
  }

 private:
  static constexpr std::size_t margin = 8;  ///< for the halo, and it keeps the alignment

  // The first blocks hold the stencil's rows, and the next two the fluxes along y.
  static constexpr std::size_t x_flux_block = width + 2;
  static constexpr std::size_t rate_block = width + 3;
  static constexpr std::size_t scratch_block = width + 4;
  static constexpr std::size_t block_count = width + 5;

  /// A block has a line of cells for each direction.
  [[nodiscard]] double* block(std::size_t n) const {
    return memory_.get() + n * directions_ * line_ + margin;
  }

  /// Rows count from the first of the halo.
  [[nodiscard]] double* row(std::size_t n) const { return block(n % width); }

  [[nodiscard]] double* y_fluxes(std::size_t j) const { return block(width + j % 2); }

  void load_row(std::size_t n) {
    const double* values = state_.values + n * state_.steps[1] + begin_ * directions_ -
                           radius * (state_.steps[0] + state_.steps[1]);
    double* HWY_RESTRICT lines = row(n) - radius;
    for (std::size_t m = 0; m < directions_; ++m) {
      for (std::size_t i = 0; i < cells_ + width; ++i)
        lines[m * line_ + i] = values[i * directions_ + m];
    }
  }

  /// The fluxes through the face before each cell of a row, divided by the spacing.
  template <std::size_t Axis>
  void find_fluxes(std::size_t j, double* HWY_RESTRICT fluxes) const {
    const Reals d;
    const Transport::Axis& along = transport_.axes[Axis];
    const double diffusion = transport_.diffusivity / along.spacing;
    const Real central_up_to = hn::Set(d, std::abs(transport_.speed) + 2 * diffusion);
    const Real per_spacing = hn::Set(d, 1 / along.spacing);
    std::array<const double*, width> lines{};
    for (std::size_t k = 0; k < width; ++k)
      lines[k] = Axis == 0 ? row(j + radius) + k - radius : row(j + k);

    for (std::size_t i = 0; i < cells_ + 1 - Axis; i += hn::Lanes(d)) {
      const std::size_t face = j * transport_.axes[1].step + begin_ + i;
      // Where the drift is too strong for diffusion to damp the ripples, the excess is taken
      // upwind.
      const Real excess = hn::ZeroIfNegative(
          hn::Sub(hn::Abs(hn::LoadU(d, along.drift_before_cell + face)), central_up_to));
      Real weights[width];
#pragma GCC unroll 12
      for (std::size_t k = 0; k < width; ++k) {
        const Real drift =
            hn::LoadU(d, along.drift_at_cell + face + k * along.step - radius * along.step);
        weights[k] = hn::MulAdd(hn::Set(d, face_stencil.value[k]), drift,
                                hn::MulAdd(hn::Set(d, face_stencil.upwind[k]), excess,
                                           hn::Set(d, -diffusion * face_stencil.slope[k])));
      }
      for (std::size_t m = 0, n = i; m < directions_; ++m, n += line_) {
        Real below = hn::Zero(d);
        Real above = hn::Zero(d);
        Real at_face = hn::Zero(d);
#pragma GCC unroll 6
        for (std::size_t k = 0; k < radius; ++k) {
          const Real low = hn::LoadU(d, lines[Axis == 0 ? 0 : k] + n + (Axis == 0 ? k : 0));
          const Real high = hn::LoadU(
              d, lines[Axis == 0 ? 0 : width - 1 - k] + n + (Axis == 0 ? width - 1 - k : 0));
          below = hn::MulAdd(weights[k], low, below);
          above = hn::MulAdd(weights[width - 1 - k], high, above);
          at_face = hn::MulAdd(hn::Set(d, face_stencil.value[k]), hn::Add(low, high), at_face);
        }
        hn::Store(hn::Mul(per_spacing, hn::MulAdd(hn::Set(d, along.swimming[m]), at_face,
                                                  hn::Add(below, above))),
                  d, fluxes + n);
      }
    }
    close_walls<Axis>(j, fluxes);
  }

  template <std::size_t Axis>
  void close_walls(std::size_t j, double* fluxes) const {
    const auto [before, after] = transport_.axes[Axis].walls;
    for (double* line = fluxes; line < fluxes + directions_ * line_; line += line_) {
      if (Axis == 1 && ((before && j == 0) || (after && j == state_.cells[1])))
        std::fill_n(line, cells_, 0.0);
      if (Axis == 0 && before && begin_ == 0) line[0] = 0;
      if (Axis == 0 && after && begin_ + cells_ == state_.cells[0]) line[cells_] = 0;
    }
  }

  /// Sums the fluxes and the turning into rates. The turning acts on a cell's values less their
  /// mean, so that rounding does not add up to a loss of mass.
  void add_up(const double* values, const double* across, const double* below,
              const double* above) const {
    const Reals d;
    const std::size_t lanes = hn::Lanes(d);
    double* HWY_RESTRICT rates = block(rate_block);
    double* HWY_RESTRICT excess = block(scratch_block);
    for (std::size_t i = 0; i < cells_; i += lanes) {
      Real mean = hn::Zero(d);
      for (std::size_t m = 0; m < directions_; ++m)
        mean = hn::Add(mean, hn::Load(d, values + m * line_ + i));
      mean = hn::Mul(mean, hn::Set(d, 1 / static_cast<double>(directions_)));
      for (std::size_t m = 0, n = i; m < directions_; ++m, n += line_) {
        const Real own = hn::Sub(hn::Load(d, values + n), mean);
        const Real inflow = hn::Add(hn::Sub(hn::Load(d, across + n), hn::LoadU(d, across + n + 1)),
                                    hn::Sub(hn::Load(d, below + n), hn::Load(d, above + n)));
        hn::Store(own, d, excess + m * lanes);
        hn::Store(hn::NegMulAdd(hn::Set(d, transport_.tumble_rate), own, inflow), d, rates + n);
      }
      if (transport_.rotational_diffusion.empty()) continue;
      std::size_t m = 0;
      for (; m + 4 <= directions_; m += 4) add_rotational_diffusion<4>(excess, m, rates + i);
      for (; m < directions_; ++m) add_rotational_diffusion<1>(excess, m, rates + i);
    }
  }

  template <std::size_t Count>
  HWY_INLINE void add_rotational_diffusion(const double* excess, std::size_t first,
                                           double* rates) const {
    const Reals d;
    Real sums[Count];
#pragma GCC unroll 4
    for (std::size_t m = 0; m < Count; ++m) sums[m] = hn::Load(d, rates + (first + m) * line_);
    const double* gain = &transport_.rotational_diffusion[directions_ + first];
    for (std::size_t n = 0; n < directions_; ++n, --gain) {
      const Real other = hn::Load(d, excess + n * hn::Lanes(d));
#pragma GCC unroll 4
      for (std::size_t m = 0; m < Count; ++m)
        sums[m] = hn::MulAdd(hn::Set(d, gain[m]), other, sums[m]);
    }
#pragma GCC unroll 4
    for (std::size_t m = 0; m < Count; ++m) hn::Store(sums[m], d, rates + (first + m) * line_);
  }

  const HaloedCells& state_;
  const Transport& transport_;
  std::size_t directions_;
  std::size_t line_;
  hwy::AlignedFreeUniquePtr<double[]> memory_;
  std::size_t begin_ = 0;
  std::size_t cells_ = 0;
};

}  // namespace

void plane_rates(const HaloedCells& state, const Transport& transport, double* rates) {
  // A strip is narrow enough for its rows to stay in the cache, but not so narrow that its halo
  // costs much. 63 cells have 64 faces, which fill whole vectors.
  constexpr std::size_t values_per_row = 2048;
  constexpr std::size_t least_strip_cells = 63;
  const std::size_t cells = state.cells[0];
  const std::size_t strips =
      hwy::DivCeil(cells, std::max(least_strip_cells, values_per_row / state.directions));
  Strip strip(state, transport, hwy::DivCeil(cells, strips));
  for (std::size_t n = 0; n < strips; ++n)
    strip.find_rates(n * cells / strips, (n + 1) * cells / strips, rates);
}

double plane_sawtooth_norm(const HaloedCells& state, std::size_t axis) {
  const std::size_t step = state.steps[axis];
  std::vector<double> sums(state.cells[0] * state.directions);
  double* HWY_RESTRICT sum = sums.data();
  for (std::size_t j = 0; j < state.cells[1]; ++j) {
    const double* first = state.values + j * state.steps[1] - radius * step;
    for (std::size_t n = 0; n < sums.size(); ++n) {
      double detail = 0;
      for (std::size_t k = 0; k <= width; ++k)
        detail += face_stencil.detail[k] * first[n + k * step];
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
HWY_EXPORT(plane_sawtooth_norm);

void find_rates(const HaloedCells& state, const Transport& transport, double* rates) {
  HWY_DYNAMIC_DISPATCH(plane_rates)(state, transport, rates);
}

std::array<double, 2> sawtooth_norms(const HaloedCells& state) {
  return {HWY_DYNAMIC_DISPATCH(plane_sawtooth_norm)(state, 0),
          HWY_DYNAMIC_DISPATCH(plane_sawtooth_norm)(state, 1)};
}

}  // namespace tumble
#endif
