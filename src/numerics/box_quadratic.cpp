#include "numerics/box_quadratic.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tumble {
namespace {

/// Cholesky's factor of a matrix whose rows come and go, at the cost of a solve for each.
class ChangingFactor {
 public:
  /// The row ends with its entry on the diagonal. Rounding cannot make the pivot vanish.
  void append(std::vector<double> row) {
    const double diagonal = row.back();
    row.pop_back();
    solve_lower(row);
    const double rest = diagonal - std::transform_reduce(row.begin(), row.end(), row.begin(), 0.0);
    row.push_back(std::sqrt(std::max(rest, 1e-13 * diagonal)));
    rows_.push_back(std::move(row));
  }

  /// Givens's rotations make the later rows triangular again.
  void remove(std::size_t gone) {
    rows_.erase(rows_.begin() + static_cast<std::ptrdiff_t>(gone));
    for (std::size_t k = gone; k < rows_.size(); ++k) {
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
        slopes_(gradient.begin(), gradient.end()),
        d_(box.size()),
        held_(box.size(), true) {}

  /// Each pass goes downhill, so the limit, which guards against cycling, does no harm.
  std::vector<double> minimum() {
    for (int passes = 0; passes < 20 && release(); ++passes) {
      while (!move()) {
      }
    }
    return d_;
  }

 private:
  /// Lets go of all that are inside or would move inward, and says whether there are any.
  bool release() {
    const std::size_t before = loose_.size();
    for (std::size_t i = 0; i < d_.size(); ++i) {
      const bool pressed =
          (d_[i] <= box_[i].min && slopes_[i] >= 0) || (d_[i] >= box_[i].max && slopes_[i] <= 0);
      if (!held_[i] || pressed) continue;
      held_[i] = false;
      loose_.push_back(i);
      std::vector<double> row(loose_.size());
      for (std::size_t k = 0; k < row.size(); ++k) row[k] = hessian_[i * d_.size() + loose_[k]];
      factor_.append(std::move(row));
    }
    return loose_.size() > before;
  }

  /// Towards the minimum over the loose variables, as far as the first bound, which then holds its
  /// variable. Says whether it went all the way.
  bool move() {
    std::vector<double> step(loose_.size());
    for (std::size_t k = 0; k < step.size(); ++k) step[k] = -slopes_[loose_[k]];
    factor_.solve(step);
    const auto bound = [&](std::size_t k) {
      return step[k] > 0 ? box_[loose_[k]].max : box_[loose_[k]].min;
    };
    double part = 1;
    std::size_t blocked = step.size();
    for (std::size_t k = 0; k < step.size(); ++k) {
      const double room = step[k] == 0 ? 1 : std::max((bound(k) - d_[loose_[k]]) / step[k], 0.0);
      if (room < part) blocked = k;
      part = std::min(part, room);
    }
    for (std::size_t k = 0; k < step.size() && part > 0; ++k) {
      const double change = part * step[k];
      const double* row = &hessian_[loose_[k] * d_.size()];
      d_[loose_[k]] += change;
      for (std::size_t j = 0; j < d_.size(); ++j) slopes_[j] += change * row[j];
    }
    if (blocked == step.size()) return true;
    d_[loose_[blocked]] = bound(blocked);
    held_[loose_[blocked]] = true;
    loose_.erase(loose_.begin() + static_cast<std::ptrdiff_t>(blocked));
    factor_.remove(blocked);
    return false;
  }

  std::span<const double> hessian_;
  std::span<const Range> box_;
  std::vector<double> slopes_;
  std::vector<double> d_;
  std::vector<bool> held_;
  std::vector<std::size_t> loose_;  ///< in the order of the factor's rows
  ChangingFactor factor_;
};

}  // namespace

std::vector<double> minimise_in_box(std::span<const double> hessian,
                                    std::span<const double> gradient, std::span<const Range> box) {
  return BoxQuadratic(hessian, gradient, box).minimum();
}

}  // namespace tumble
