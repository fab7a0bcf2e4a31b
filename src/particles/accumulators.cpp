// The list of the particles' observables. Highway compiles it once for each instruction set.
//
// An accumulator sums a quantity q over the N particles, and usually q^2 too. They give
//
//   mean = sum(q) / N,    standard error = sqrt((sum(q^2) - sum(q)^2 / N) / (N (N - 1))).
#include "particles/accumulators.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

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
template <typename Quantity>
HWY_INLINE std::array<double, 2> sum_block(const Snapshot& particles, const Quantity& quantity) {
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
template <typename Quantity>
auto with_squares(const Quantity& quantity) {
  return [quantity](const Snapshot& particles, PowerSums& sums) HWY_ATTR {
    const auto [sum, squares] = sum_block(particles, quantity);
    sums.values.add(sum);
    sums.squares.add(squares);
  };
}

/// Sums a quantity alone. A high power that serves a standard error may overflow while the means
/// are still finite. So each block's sum is capped, with room for the total.
template <typename Quantity>
auto without_squares(const Quantity& quantity) {
  return [quantity](const Snapshot& particles, PowerSums& sums) HWY_ATTR {
    constexpr double cap = 1e280;
    sums.values.add(std::min(cap, sum_block(particles, quantity)[0]));
  };
}

/// The usual accumulator, which reports the mean of a quantity and its standard error.
template <typename Quantity>
Accumulator mean_of(const std::string& name, std::vector<double> Means::*series,
                    const Quantity& quantity) {
  return {name, with_squares(quantity),
          [=](FrameReport& at) { at.add_mean(series, at.sum(name), at.squares(name)); }};
}

// The moments of the offset y have names such as "y0", "y0_y1" and "y_squared_y0".
std::string component(std::size_t axis) { return "y" + std::to_string(axis); }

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

/// The mean position, the variance and the fourth moment, which share their sums.
std::vector<Accumulator> moments_of_position(const Ensemble& ensemble) {
  const bool symmetric = ensemble.model().symmetric();
  const std::size_t dimension = ensemble.model().dimension();
  // r^4 is divided by its value at the grid's edge before it is squared, to keep it in range.
  const double unit = square(square(std::abs(ensemble.grid.middle) + ensemble.grid.half_width));
  const auto r2 = [](const Snapshot& p, std::size_t i)
                      HWY_ATTR { return squared(load(p.radius + i)); };
  const auto r8 = [r2, scale = 1 / unit](const Snapshot& p, std::size_t i) HWY_ATTR {
    return squared(hn::Mul(squared(r2(p, i)), hn::Set(Reals(), scale)));
  };
  const auto y2 = [](const Snapshot& p, std::size_t i)
                      HWY_ATTR { return dot(p.offset, p.offset, p.dimension, i); };

  std::vector<Accumulator> list;
  list.push_back({"r8", without_squares(r8), [=](FrameReport& at) {
                    at.add_mean(&Means::fourth_moment, at.squares("r2"), at.sum("r8"), unit);
                  }});
  // In a symmetric ensemble the mean is known to be 0, and all axes have the same variance.
  list.push_back(mean_of("r2", &Means::variance, r2));
  if (!symmetric) {
    list.back().report = nullptr;
    list.push_back({"y_squared", with_squares(y2), report_central_variance});
  }
  for (std::size_t b = 0; b < dimension; ++b) {
    const auto y = [b](const Snapshot& p, std::size_t i) HWY_ATTR { return load(p.offset[b] + i); };
    list.push_back({component(b), with_squares(y), [=](FrameReport& at) {
                      at.add_mean(&Means::mean_position, at.sum(component(b)),
                                  symmetric ? at.sum("r2") / static_cast<double>(dimension)
                                            : at.squares(component(b)));
                      at.result.mean_position.back() += at.ensemble.reference_point(at.frame)[b];
                    }});
    if (symmetric) {
      list.back().add = without_squares(y);
      continue;
    }
    const auto y2_y = [=](const Snapshot& p, std::size_t i)
                          HWY_ATTR { return hn::Mul(y2(p, i), y(p, i)); };
    list.push_back({"y_squared_" + component(b), without_squares(y2_y)});
    for (std::size_t a = 0; a < b; ++a) {
      const auto y_y = [=](const Snapshot& p, std::size_t i)
                           HWY_ATTR { return hn::Mul(load(p.offset[a] + i), y(p, i)); };
      list.push_back({component(a) + "_" + component(b), without_squares(y_y)});
    }
  }
  return list;
}

}  // namespace

/// A new observable is one more `mean_of` here, under the condition on which it is followed.
std::vector<Accumulator> list_accumulators(const Ensemble& ensemble) {
  std::vector<Accumulator> list = moments_of_position(ensemble);
  if (ensemble.settings.work) {
    const auto work = [](const Snapshot& p, std::size_t i) HWY_ATTR { return load(p.work + i); };
    list.push_back({"work", with_squares(work), [](FrameReport& at) {
                      at.result.work_variance.push_back(
                          at.add_mean(&Means::mean_work, at.sum("work"), at.squares("work")));
                    }});
  }
  if (ensemble.settings.heat) {
    list.push_back(mean_of("active_work", &Means::mean_active_work,
                           [](const Snapshot& p, std::size_t i)
                               HWY_ATTR { return load(p.active_work + i); }));
    // By the first law, the heat is both works less the rise in the potential energy.
    list.push_back(
        mean_of("heat", &Means::mean_heat, [](const Snapshot& p, std::size_t i) HWY_ATTR {
          return hn::Sub(hn::Add(load(p.work + i), load(p.active_work + i)),
                         hn::Sub(load(p.energy + i), load(p.initial_energy + i)));
        }));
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
