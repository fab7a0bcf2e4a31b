// The list of the particles' observables. Highway compiles it once for each instruction set.
//
// An accumulator sums a quantity q over the N particles, and usually q^2 too. They give
//
//   mean = sum(q) / N,    standard error = sqrt((sum(q^2) - sum(q)^2 / N) / (N (N - 1))).
#include "particles/accumulators.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/numbers.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/accumulators.cpp"
#include <hwy/foreach_target.h>  // before highway.h
//
#include <hwy/highway.h>

#include "particles/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace tumble::HWY_NAMESPACE {
namespace {

/// The sums of q and of q^2 over a block. `quantity(particles, i)` gives q for the vector of
/// particles that begins at i.
HWY_INLINE std::array<double, 2> sum_block(const Snapshot& particles, const auto& quantity) {
  const Reals d;
  const std::size_t lanes = hn::Lanes(d);
  Real sum = hn::Zero(d);
  Real squares = hn::Zero(d);
  std::size_t i = 0;
  // Taking the vectors in pairs halves the chains of dependent additions.
  const std::size_t paired = particles.count - particles.count % (2 * lanes);
  HWY_UNROLL(4)
  for (; i < paired; i += 2 * lanes) {
    const Real first = quantity(particles, i);
    const Real second = quantity(particles, i + lanes);
    sum = hn::Add(sum, hn::Add(first, second));
    squares = hn::Add(squares, hn::MulAdd(first, first, hn::Mul(second, second)));
  }
  for (; i < particles.count; i += lanes) {
    const Real value = hn::IfThenElseZero(hn::FirstN(d, std::min(particles.count - i, lanes)),
                                          quantity(particles, i));
    sum = hn::Add(sum, value);
    squares = hn::MulAdd(value, value, squares);
  }
  return {hn::GetLane(hn::SumOfLanes(d, sum)), hn::GetLane(hn::SumOfLanes(d, squares))};
}

/// Sums a quantity and its square.
auto with_squares(const auto& quantity) {
  return [quantity](const Snapshot& particles, PowerSums& sums) HWY_ATTR {
    const auto [sum, squares] = sum_block(particles, quantity);
    sums.values.add(sum);
    sums.squares.add(squares);
  };
}

/// Sums a quantity alone. A high power that serves a standard error may overflow while the means
/// are still finite. So each block's sum is capped, with room for the total.
auto without_squares(const auto& quantity) {
  return [quantity](const Snapshot& particles, PowerSums& sums) HWY_ATTR {
    constexpr double cap = 1e280;
    sums.values.add(std::min(cap, sum_block(particles, quantity)[0]));
  };
}

/// The usual accumulator, which reports the mean of a quantity and its standard error.
Accumulator mean_of(const std::string& name, std::vector<double> Means::*series,
                    const auto& quantity) {
  return {name, with_squares(quantity),
          [=](FrameReport& at) { at.add_mean(series, at.sum(name), at.squares(name)); }};
}

// These make the quantities that are summed.

auto column(const double* Snapshot::*values) {
  return [values](const Snapshot& p, std::size_t i) HWY_ATTR { return load(p.*values + i); };
}

auto offset(std::size_t axis) {
  return [axis](const Snapshot& p, std::size_t i) HWY_ATTR { return load(p.offset[axis] + i); };
}

auto product(const auto& a, const auto& b) {
  return [a, b](const Snapshot& p, std::size_t i) HWY_ATTR { return hn::Mul(a(p, i), b(p, i)); };
}

auto radius_squared() {
  return [](const Snapshot& p, std::size_t i) HWY_ATTR { return squared(load(p.radius + i)); };
}

// The moments of the offset y have names such as "y0", "y0_y1" and "y_squared_y0".
std::string component(std::size_t axis) { return "y" + std::to_string(axis); }

/// The mean position along an axis, given the sum of the squares of its offset.
void report_position(FrameReport& at, std::size_t axis, double squares) {
  at.add_mean(&Means::mean_position, at.sum(component(axis)), squares);
  at.result.mean_position.back() += at.ensemble.reference_point(at.frame)[axis];
}

/// The variance about the sample's mean m. The sums of |y - m|^2 and of its square are multiplied
/// out into moments of y, as m is not known while the blocks are added.
void report_central_variance(FrameReport& at) {
  const auto count = static_cast<double>(at.ensemble.settings.count);
  const auto mean = [&](std::size_t axis) { return at.sum(component(axis)) / count; };
  double y2 = 0;
  double m2 = 0;
  double fourth = at.squares("y_squared");
  for (std::size_t b = 0; b < at.ensemble.model().dimension(); ++b) {
    y2 += at.squares(component(b));
    m2 += square(mean(b));
    fourth -= 4 * mean(b) * at.sum("y_squared_" + component(b));
    for (std::size_t a = 0; a < b; ++a)
      fourth += 8 * mean(a) * mean(b) * at.sum(component(a) + "_" + component(b));
    fourth += 4 * mean(b) * mean(b) * at.squares(component(b));
  }
  at.add_mean(&Means::variance, std::max(0.0, y2 - count * m2),
              fourth + m2 * (2 * y2 - 3 * count * m2));
}

/// The mean position and the variance of a symmetric ensemble. Its true mean is 0, so its variance
/// is <r^2>, of which each axis has an equal share.
std::vector<Accumulator> symmetric_moments(std::size_t dimension) {
  std::vector<Accumulator> list{mean_of("r2", &Means::variance, radius_squared())};
  for (std::size_t b = 0; b < dimension; ++b) {
    list.push_back({component(b), without_squares(offset(b)), [=](FrameReport& at) {
                      report_position(at, b, at.sum("r2") / static_cast<double>(dimension));
                    }});
  }
  return list;
}

/// The same for any ensemble, with all moments of y that `report_central_variance` needs.
std::vector<Accumulator> general_moments(std::size_t dimension) {
  const auto y2 = [](const Snapshot& p, std::size_t i)
                      HWY_ATTR { return dot(p.offset, p.offset, p.dimension, i); };
  std::vector<Accumulator> list{{"r2", with_squares(radius_squared())},
                                {"y_squared", with_squares(y2), report_central_variance}};
  for (std::size_t b = 0; b < dimension; ++b) {
    const std::string name = component(b);
    list.push_back({name, with_squares(offset(b)),
                    [=](FrameReport& at) { report_position(at, b, at.squares(name)); }});
    list.push_back({"y_squared_" + name, without_squares(product(y2, offset(b)))});
    for (std::size_t a = 0; a < b; ++a)
      list.push_back({component(a) + "_" + name, without_squares(product(offset(a), offset(b)))});
  }
  return list;
}

/// The sum of r^4 is that of the squares of "r2", so only r^8 is left to sum, for the standard
/// error. To keep that in range, r^4 is divided by its value at the grid's edge.
Accumulator fourth_moment(const Grid& grid) {
  const double unit = square(square(std::abs(grid.middle) + grid.half_width));
  const auto r8 = [scale = 1 / unit](const Snapshot& p, std::size_t i) HWY_ATTR {
    return squared(hn::Mul(squared(squared(load(p.radius + i))), hn::Set(Reals(), scale)));
  };
  return {"r8", without_squares(r8), [unit](FrameReport& at) {
            at.add_mean(&Means::fourth_moment, at.squares("r2"), at.sum("r8"), unit);
          }};
}

}  // namespace

/// A new observable is one more `mean_of` here, under the condition on which it is followed.
std::vector<Accumulator> list_accumulators(const Ensemble& ensemble) {
  const std::size_t dimension = ensemble.model().dimension();
  std::vector<Accumulator> list =
      ensemble.model().symmetric() ? symmetric_moments(dimension) : general_moments(dimension);
  list.push_back(fourth_moment(ensemble.grid));
  if (ensemble.settings.work) {
    list.push_back({"work", with_squares(column(&Snapshot::work)), [](FrameReport& at) {
                      at.result.work_variance.push_back(
                          at.add_mean(&Means::mean_work, at.sum("work"), at.squares("work")));
                    }});
  }
  if (ensemble.settings.heat) {
    // By the first law, the heat is both works less the rise in the potential energy.
    const auto heat = [](const Snapshot& p, std::size_t i) HWY_ATTR {
      return hn::Sub(hn::Add(load(p.work + i), load(p.active_work + i)),
                     hn::Sub(load(p.energy + i), load(p.initial_energy + i)));
    };
    list.push_back(
        mean_of("active_work", &Means::mean_active_work, column(&Snapshot::active_work)));
    list.push_back(mean_of("heat", &Means::mean_heat, heat));
  }
  return list;
}

}  // namespace tumble::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tumble {

HWY_EXPORT(list_accumulators);

std::vector<Accumulator> accumulators_for(const Ensemble& ensemble) {
  return HWY_DYNAMIC_DISPATCH(list_accumulators)(ensemble);
}

}  // namespace tumble
#endif
