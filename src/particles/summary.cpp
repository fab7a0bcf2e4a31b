#include "particles/summary.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/numbers.hpp"

namespace tumble {
namespace {

class Summariser {
 public:
  explicit Summariser(const Ensemble& ensemble)
      : ensemble_(ensemble), count_(static_cast<double>(ensemble.settings.count)) {
    result.count = ensemble.settings.count;
  }

  void add_counts(std::span<const std::uint64_t> counts) {
    const Grid& grid = ensemble_.grid;
    const double per_particle = count_ * grid.cell_size();
    const auto add = [&](std::uint64_t in_cell) {
      result.counts.push_back(in_cell);
      result.density.push_back(static_cast<double>(in_cell) / per_particle);
    };
    if (grid.plane()) {
      for (std::size_t cell = 0; cell < grid.values(); ++cell) add(counts[3 * cell]);
      result.outside.push_back(counts[3 * grid.values()]);
      for (std::size_t part = 1; part <= 2; ++part) {
        for (std::size_t cell = 0; cell < grid.values(); ++cell) {
          const auto sum = static_cast<std::int64_t>(counts[3 * cell + part]);
          result.polarization.push_back(static_cast<double>(sum) * Tallies::unit_of_propulsion /
                                        per_particle);
        }
      }
      return;
    }
    result.outside.push_back(0);
    for (const auto row : {counts.first(grid.cells + 2), counts.last(grid.cells + 2)}) {
      result.outside.back() += row.front() + row.back();
      for (const std::uint64_t in_cell : row.subspan(1, grid.cells)) add(in_cell);
    }
  }

  void add_means(const FrameSums& sums, std::size_t frame, bool only_first_sums) {
    const auto sum = [&](std::size_t which) { return sums[which].value(); };
    const auto add_pair = [&](std::vector<double> Means::*series, std::size_t first) {
      return add(series, sum(first), sum(first + 1));
    };
    const Model& model = ensemble_.model();
    if (model.symmetric()) add_pair(&Means::variance, FrameSums::x2);
    if (ensemble_.settings.work)
      result.work_variance.push_back(add_pair(&Means::mean_work, FrameSums::work));
    if (only_first_sums) return;
    add(&Means::fourth_moment, sum(FrameSums::x4), sum(FrameSums::x8), unit_of_x4(ensemble_.grid));
    for (std::size_t axis = 0; axis < model.dimension(); ++axis) {
      const double squares = model.symmetric()
                                 ? sum(FrameSums::x2) / static_cast<double>(model.dimension())
                                 : sum(FrameSums::y_y(axis, axis));
      add(&Means::mean_position, sum(FrameSums::position + axis), squares);
      result.mean_position.back() += ensemble_.origin_of_sums(frame)[axis];
    }
    if (!model.symmetric()) add_variance_about_the_mean(sums);
    if (!ensemble_.settings.heat) return;
    add_pair(&Means::mean_active_work, FrameSums::active_work);
    add_pair(&Means::mean_heat, FrameSums::heat);
  }

  ParticleResult result;

 private:
  /// Adds a mean and its error, given the sum and the sum of the squares. Returns the unbiased
  /// variance.
  double add(std::vector<double> Means::*series, double sum, double squares, double unit = 1) {
    const double variance =
        count_ < 2 ? 0 : std::max(0.0, (squares - square(sum / unit) / count_) / (count_ - 1));
    (result.*series).push_back(sum / count_);
    (result.errors.*series).push_back(unit * std::sqrt(variance / count_));
    return variance;
  }

  /// The sums of |y - m|^2 and of its square, multiplied out.
  void add_variance_about_the_mean(const FrameSums& sums) {
    const std::size_t dimension = ensemble_.model().dimension();
    const auto mean = [&](std::size_t axis) {
      return sums[FrameSums::position + axis].value() / count_;
    };
    double y2 = 0;
    double m2 = 0;
    double fourth = sums[FrameSums::y4].value();
    for (std::size_t b = 0; b < dimension; ++b) {
      y2 += sums[FrameSums::y_y(b, b)].value();
      m2 += square(mean(b));
      fourth -= 4 * mean(b) * sums[FrameSums::y2_y + b].value();
      for (std::size_t a = 0; a <= b; ++a)
        fourth += (a == b ? 4 : 8) * mean(a) * mean(b) * sums[FrameSums::y_y(a, b)].value();
    }
    add(&Means::variance, std::max(0.0, y2 - count_ * m2),
        fourth + m2 * (2 * y2 - 3 * count_ * m2));
  }

  const Ensemble& ensemble_;
  double count_;
};

}  // namespace

ParticleResult summarise(const Tallies& tallies, const Ensemble& ensemble) {
  Summariser summariser(ensemble);
  ParticleResult& result = summariser.result;
  result.counts.reserve(tallies.sums.size() * ensemble.grid.values());
  result.density.reserve(result.counts.capacity());
  const std::size_t each = Tallies::counts_in_a_frame(ensemble.grid);
  for (std::size_t frame = 0; frame < tallies.sums.size(); ++frame) {
    summariser.add_counts(std::span(tallies.counts).subspan(frame * each, each));
    summariser.add_means(tallies.sums[frame], frame, tallies.only_first_sums);
  }
  if (ensemble.settings.work) {
    result.work_edges = tallies.final_work.edges();
    result.work_counts = tallies.final_work.counts();
  }
  return std::move(result);
}

}  // namespace tumble
