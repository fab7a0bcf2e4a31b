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

class BoxQuadratic {
 public:
  BoxQuadratic(std::span<const double> hessian, std::span<const double> gradient,
               std::span<const Range> box)
      : hessian_(hessian),
        box_(box),
        gradient_(gradient.begin(), gradient.end()),
        d_(box.size()),
        active_(box.size(), true) {}

  std::vector<double> minimum() {
    for (int passes = 0; passes < most_active_set_passes && release(); ++passes) {
      while (!move()) {
      }
    }
    return d_;
  }

 private:
  /// Frees every active variable that the gradient does not press against its bound, and returns
  /// whether there were any.
  bool release() {
    const std::size_t before = free_.size();
    for (std::size_t i = 0; i < d_.size(); ++i) {
      const bool binding = (d_[i] <= box_[i].min && gradient_[i] >= 0) ||
                           (d_[i] >= box_[i].max && gradient_[i] <= 0);
      if (!active_[i] || binding) continue;
      active_[i] = false;
      free_.push_back(i);
      std::vector<double> row(free_.size());
      for (std::size_t k = 0; k < row.size(); ++k) row[k] = hessian_[i * d_.size() + free_[k]];
      factor_.append(std::move(row));
    }
    return free_.size() > before;
  }

  /// Takes the Newton step in the free variables as far as the first bound, which becomes active.
  /// Returns whether it took the whole step.
  bool move() {
    std::vector<double> step(free_.size());
    for (std::size_t k = 0; k < step.size(); ++k) step[k] = -gradient_[free_[k]];
    factor_.solve(step);
    const auto bound = [&](std::size_t k) {
      return step[k] > 0 ? box_[free_[k]].max : box_[free_[k]].min;
    };
    double fraction = 1;
    std::size_t blocked = step.size();
    for (std::size_t k = 0; k < step.size(); ++k) {
      const double room = step[k] == 0 ? 1 : std::max((bound(k) - d_[free_[k]]) / step[k], 0.0);
      if (room < fraction) blocked = k;
      fraction = std::min(fraction, room);
    }
    for (std::size_t k = 0; k < step.size() && fraction > 0; ++k) {
      const double change = fraction * step[k];
      const double* row = &hessian_[free_[k] * d_.size()];
      d_[free_[k]] += change;
      for (std::size_t j = 0; j < d_.size(); ++j) gradient_[j] += change * row[j];
    }
    if (blocked == step.size()) return true;
    d_[free_[blocked]] = bound(blocked);
    active_[free_[blocked]] = true;
    free_.erase(free_.begin() + static_cast<std::ptrdiff_t>(blocked));
    factor_.remove(blocked);
    return false;
  }

  std::span<const double> hessian_;
  std::span<const Range> box_;
  std::vector<double> gradient_;  ///< at d
  std::vector<double> d_;
  std::vector<bool> active_;       ///< whether a variable is held fixed
  std::vector<std::size_t> free_;  ///< in the order of the factor's rows
  UpdatedCholesky factor_;
};

}  // namespace

std::vector<double> minimise_in_box(std::span<const double> hessian,
                                    std::span<const double> gradient, std::span<const Range> box) {
  return BoxQuadratic(hessian, gradient, box).minimum();
}

}  // namespace tumble
