#include "pde/radial/stage_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tumble {

void StageSolver::choose_solvers(KSP krylov, double tolerance) {
  PC preconditioner = get_from(krylov, KSPGetPC);
  check(KSPSetType(krylov, KSPGMRES));
  // What the linear solve leaves over is lost mass, hence the tight relative tolerances. The limits
  // on the iterations are far above what either preconditioner needs.
  if (assembled_) {
    check(KSPSetTolerances(krylov, 1e-12, PETSC_DEFAULT, PETSC_DEFAULT, 500));
    check(PCSetType(preconditioner, PCLU));
    return;
  }
  check(KSPSetTolerances(krylov, 1e-10, PETSC_DEFAULT, PETSC_DEFAULT, 200));
  if (!has_petsc_option("-ksp_atol")) krylov_ = krylov;
  tolerance_ = tolerance;
  shell_.precondition(preconditioner, "block LU of a recent stage");
}

Mat StageSolver::create_matrix() {
  if (!assembled_) return shell_.create_matrix(PETSC_COMM_SELF, size_);
  const auto rows = static_cast<PetscInt>(size_);
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, rows, rows, 3 * (2 * Band::half_bandwidth + 1), nullptr,
                        matrix_.receive()));
  return matrix_;
}

void StageSolver::set_stage(const ModeEquations& equations, std::size_t modes, double shift) {
  constexpr std::size_t least_solves = 3;        // that a stage takes even with fresh factors
  constexpr double most_log_shift_change = 0.7;  // a factor of 2 in the time step
  const std::size_t solves_per_factorisation = std::min(cells_ / 2, 3 * modes);  // roughly, in cost
  equations_ = equations;
  modes_ = modes;
  shift_ = shift;
  extra_solves_ += solves_in_stage_ - std::min(solves_in_stage_, least_solves);
  solves_in_stage_ = 0;
  stale_ = modes != factors_.blocks() || extra_solves_ > solves_per_factorisation ||
           std::abs(std::log(shift / factored_shift_)) > most_log_shift_change;
  if (assembled_) return assemble();
  if (krylov_ != nullptr) set_tolerance();
  shell_.renew();
}

/// The factors of any stage conserve mass, so every iterate does. The preconditioned residual is
/// about the error itself. That error enters the rates, from which the works are summed, and is
/// amplified there by the number of relaxation times that a step spans.
void StageSolver::set_tolerance() {
  constexpr double share = 0.01;  // of the time step's tolerance, so that this error does not count
  constexpr double rounding = 1e-16;
  const double error = share * tolerance_ * std::min(1.0, shift_ / equations_->relaxation_rate());
  check(KSPSetTolerances(krylov_, PETSC_DEFAULT, std::max(error, rounding) * std::sqrt(size_),
                         PETSC_DEFAULT, PETSC_DEFAULT));
}

void StageSolver::assemble() {
  const std::size_t blocks = size_ / cells_;
  for (std::size_t n = 0; n < blocks; ++n) {
    const auto insert = [&](std::size_t m, std::ptrdiff_t i, std::ptrdiff_t j, double entry) {
      const auto row = static_cast<PetscInt>(n * cells_ + i);
      const auto column = static_cast<PetscInt>(m * cells_ + j);
      if (std::max(n, m) >= modes_) entry = row == column ? shift_ : 0;
      check(MatSetValue(matrix_, row, column, entry, INSERT_VALUES));
    };
    equations_->stage_rows(n, shift_).for_each(n, blocks, insert);
  }
  finish_assembly(matrix_);
}

void StageSolver::multiply(std::span<const double> x, std::span<double> y) const {
  const std::size_t used = modes_ * cells_;
  equations_->rates(x.first(used), y.first(used));
  for (std::size_t i = 0; i < x.size(); ++i) y[i] = shift_ * x[i] - (i < used ? y[i] : 0);
}

void StageSolver::precondition(std::span<const double> b, std::span<double> x) {
  if (std::exchange(stale_, false)) {
    factors_.factor(modes_, [&](std::size_t n) { return equations_->stage_rows(n, shift_); });
    factored_shift_ = shift_;
    extra_solves_ = 0;
  }
  const std::size_t used = modes_ * cells_;
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = i < used ? b[i] : b[i] / shift_;
  factors_.solve(x.first(used));
  ++solves_in_stage_;
}

}  // namespace tumble
