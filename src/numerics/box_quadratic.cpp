#include "numerics/box_quadratic.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tumble {
namespace {

/// A pivot is at least this fraction of its diagonal entry, so that rounding cannot make it vanish.
constexpr double least_pivot = 1e-13;

/// The limit guards against cycling. Each pass lowers the objective, so to stop early is safe.
constexpr int most_active_set_passes = 20;

/// The Cholesky factor of a matrix that gains and loses rows. Each update costs O(n^2).
class UpdatedCholesky {
 public:
  /// The row ends with its entry on the diagonal.
  void append(std::vector<double> row) {
    const double diagonal = row.back();
    row.pop_back();
    solve_lower(row);
    const double rest = diagonal - std::transform_reduce(row.begin(), row.end(), row.begin(), 0.0);
    row.push_back(std::sqrt(std::max(rest, least_pivot * diagonal)));
    rows_.push_back(std::move(row));
  }

  /// Givens rotations make the later rows triangular again.
  void remove(std::size_t index) {
    rows_.erase(rows_.begin() + static_cast<std::ptrdiff_t>(index));
    for (std::size_t k = index; k < rows_.size(); ++k) {
      const double length = std::hypot(rows_[k][k], rows_[k][k + 1]);
      const double cosine = rows_[k][k] / length;
      const double sine = rows_[k][k + 1] / length;
      for (std::vector<double>& row : std::span(rows_).subspan(k)) {
        const double first = row[k];
        row[k] = cosine * first + sine * row[k + 1];
        row[k + 1] = cosine * row[k + 1] - sine * first;
      }
      rows_[k].pop_back();
    }
  }

  void solve(std::vector<double>& x) const {
    solve_lower(x);
    for (std::size_t i = x.size(); i-- > 0;) {
      const double value = x[i] /= rows_[i][i];
      for (std::size_t j = 0; j < i; ++j) x[j] -= rows_[i][j] * value;
    }
  }

 private:
  void solve_lower(std::vector<double>& x) const {
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = (x[i] - std::transform_reduce(x.data(), x.data() + i, rows_[i].data(), 0.0)) /
             rows_[i][i];
  }

  std::vector<std::vector<double>> rows_;
};

/// The state of the search, which starts at d = 0 with every variable held fixed.
struct ActiveSet {
  std::span<const double> hessian;
  std::span<const Range> box;
  std::vector<double> gradient;  ///< at d
  std::vector<double> d = std::vector<double>(box.size());
  std::vector<std::size_t> free;  ///< the variables that are not fixed, as the factor's rows
  UpdatedCholesky factor;

  /// Frees every active variable that the gradient does not press against its bound, and returns
  /// whether there were any.
  bool release() {
    const std::size_t before = free.size();
    for (std::size_t i = 0; i < d.size(); ++i) {
      const bool binding =
          (d[i] <= box[i].min && gradient[i] >= 0) || (d[i] >= box[i].max && gradient[i] <= 0);
      if (binding || std::ranges::count(free, i) > 0) continue;
      free.push_back(i);
      std::vector<double> row(free.size());
      for (std::size_t k = 0; k < row.size(); ++k) row[k] = hessian[i * d.size() + free[k]];
      factor.append(std::move(row));
    }
    return free.size() > before;
  }

  /// Takes the Newton step in the free variables as far as the first bound, which becomes active.
  /// Returns whether it took the whole step.
  bool move() {
    std::vector<double> step(free.size());
    for (std::size_t k = 0; k < step.size(); ++k) step[k] = -gradient[free[k]];
    factor.solve(step);
    const auto bound = [&](std::size_t k) {
      return step[k] > 0 ? box[free[k]].max : box[free[k]].min;
    };
    double fraction = 1;
    std::size_t blocked = step.size();
    for (std::size_t k = 0; k < step.size(); ++k) {
      const double room = step[k] == 0 ? 1 : std::max((bound(k) - d[free[k]]) / step[k], 0.0);
      if (room < fraction) blocked = k;
      fraction = std::min(fraction, room);
    }
    for (std::size_t k = 0; k < step.size() && fraction > 0; ++k) {
      const double change = fraction * step[k];
      const double* row = &hessian[free[k] * d.size()];
      d[free[k]] += change;
      for (std::size_t j = 0; j < d.size(); ++j) gradient[j] += change * row[j];
    }
    if (blocked == step.size()) return true;
    d[free[blocked]] = bound(blocked);
    free.erase(free.begin() + static_cast<std::ptrdiff_t>(blocked));
    factor.remove(blocked);
    return false;
  }
};

}  // namespace

std::vector<double> minimise_in_box(std::span<const double> hessian,
                                    std::span<const double> gradient, std::span<const Range> box) {
  ActiveSet search{hessian, box, {gradient.begin(), gradient.end()}};
  for (int passes = 0; passes < most_active_set_passes && search.release(); ++passes) {
    while (!search.move()) {
    }
  }
  return search.d;
}

}  // namespace tumble
