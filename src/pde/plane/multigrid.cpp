#include "pde/plane/multigrid.hpp"

#include <algorithm>
#include <cmath>

#include "pde/plane/drift.hpp"

namespace tumble {
namespace {

/// The most unknowns of the coarsest level, which each rank factorises.
constexpr double most_for_lu = 4000;
constexpr double least_shift = 1e-12;         ///< since a steady state's matrix is singular
constexpr std::size_t least_level_cells = 6;  ///< along an axis, for a rank's smoother to be of use

// The directions are paired only on so few cells, and only if enough remain to resolve the angle.
constexpr std::size_t most_cells_to_pair_directions = 1500;
constexpr std::size_t least_directions_to_pair = 16;

struct Level {
  Level(const PdeTeam& team, const PlaneMesh& its_mesh)
      : mesh(its_mesh), tiling{team.array, mesh.cells()} {
    // A coarse level has fewer ranks, since a smoother needs a few cells.
    tiling.ranks.columns =
        std::clamp<std::size_t>(mesh.axes[0].cells / least_level_cells, 1, team.array.columns);
    tiling.ranks.rows =
        std::clamp<std::size_t>(mesh.axes[1].cells / least_level_cells, 1, team.array.rows);
    patch = tiling.patch_of(team.ranks.rank());
  }

  [[nodiscard]] PetscInt own_unknowns() const {
    return static_cast<PetscInt>(patch.size() * mesh.directions);
  }
  [[nodiscard]] PetscInt first_of(std::size_t i, std::size_t j) const {
    return static_cast<PetscInt>(tiling.number_of(i, j) * mesh.directions);
  }

  PlaneMesh mesh;
  Tiling tiling;
  Patch patch;
};

/// Pairs of cells become one, along each axis whose cells are not the longer ones already.
/// On fine cells the directions are only weakly coupled, so they are paired only on coarse ones. If
/// the particles turn many times within a cell, all directions become one.
PlaneMesh coarsened(PlaneMesh mesh, const Model& model, const Controls& c) {
  const double spacing = std::min(mesh.axes[0].spacing(), mesh.axes[1].spacing());
  if (mesh.directions > 1 &&
      model.turning_rate(c) * spacing > 2 * (c[diffusivity] / spacing + std::abs(c[speed])))
    return {mesh.axes, 1};
  if (mesh.axes[0].cells * mesh.axes[1].cells <= most_cells_to_pair_directions &&
      mesh.directions >= least_directions_to_pair && mesh.directions % 2 == 0) {
    mesh.directions /= 2;
    return mesh;
  }
  const auto length = [](const Lattice::Axis& axis) {
    return axis.cells > least_level_cells ? axis.spacing() : HUGE_VAL;
  };
  const double shortest = std::min(length(mesh.axes[0]), length(mesh.axes[1]));
  for (Lattice::Axis& axis : mesh.axes) {
    if (axis.cells <= least_level_cells || axis.spacing() > 2 * shortest) continue;
    axis.span.max += static_cast<double>(axis.cells % 2) * axis.spacing();
    axis.cells = (axis.cells + 1) / 2;
  }
  return mesh;
}

/// The Scharfetter-Gummel rates of the jumps to the previous cell and to the next.
std::array<double, 2> jump_rates(double velocity, double diffusion, double spacing) {
  const double advection = std::abs(velocity) / spacing;
  const double diffusive = diffusion / square(spacing);
  // Beyond these cell Peclet numbers the formula would near an overflow, or 0 / 0.
  constexpr double most_peclet = 500;
  constexpr double least_peclet = 1e-8;
  const double against = advection > most_peclet * diffusive ? 0
                         : advection > least_peclet * diffusive
                             ? advection / std::expm1(advection / diffusive)
                             : diffusive;
  return velocity > 0 ? std::array{against, against + advection}
                      : std::array{against + advection, against};
}

struct Turn {
  std::size_t by;
  double rate;
};

/// A tumble leads to every direction. Turns by the powers of 3 mix about as fast, with few entries.
std::vector<Turn> turns_of(const PlaneMesh& mesh, const Controls& c) {
  std::vector<Turn> turns;
  for (std::size_t by = 1; 2 * by <= mesh.directions && (by == 1 || c[tumble_rate] > 0); by *= 3)
    turns.push_back({by, 0});
  for (Turn& turn : turns) turn.rate = c[tumble_rate] / static_cast<double>(2 * turns.size());
  if (!turns.empty()) turns[0].rate += c[rotational_diffusivity] / square(2 * mesh.angle(0));
  return turns;
}

/// Runs that are shorter than a cell act as a diffusion, which upwinded fluxes would greatly
/// exaggerate. So such swimming is replaced by its effective diffusivity.
Controls effective_controls(const Model& model, const PlaneMesh& mesh, Controls c) {
  const double crossing =
      model.turning_rate(c) * std::min(mesh.axes[0].spacing(), mesh.axes[1].spacing());
  if (std::abs(c[speed]) >= crossing) return c;
  const double kept = mesh.directions == 1 ? 0 : square(c[speed] / crossing);
  c[diffusivity] += (1 - square(kept)) * square(c[speed]) / (2 * model.turning_rate(c));
  c[speed] *= kept;
  return c;
}

/// A face between a cell and its neighbour.
struct CellFace {
  std::size_t axis;
  std::size_t side;  ///< 1 if the neighbour lies ahead
  PetscInt neighbour;
  double drift;
};

/// Sets the entries of shift * I - d(rate)/d(state), in the problem's unit.
void fill_level_matrix(const Model& model, const Level& level, const Multigrid::Problem& problem,
                       Mat matrix) {
  const PlaneMesh& mesh = level.mesh;
  const Instant& now = problem.instant;
  const Patch around = widened(level.patch, 1, mesh);
  const std::vector<double> energies =
      model.energies(now.controls, mesh.points(around, now.middle));
  const auto faces_of = [&](std::size_t i, std::size_t j) {
    std::vector<CellFace> faces;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      for (std::size_t side = 0; side < 2; ++side) {
        std::array other{i, j};
        if (other[axis] == side * (mesh.axes[axis].cells - 1)) continue;
        other[axis] = other[axis] + 2 * side - 1;
        const double rise =
            energies[around.index(other[0], other[1])] - energies[around.index(i, j)];
        // A coarse level may extend beyond the mesh, to where the potential is not finite.
        const double pull = std::isnan(rise) ? 0
                                             : (side == 0 ? 1 : -1) * model.mobility * rise /
                                                   mesh.axes[axis].spacing();
        const double drift = pull - (axis == 0 ? now.velocity : 0);
        faces.push_back({axis, side, level.first_of(other[0], other[1]),
                         std::clamp(drift, -problem.caps[axis], problem.caps[axis])});
      }
    }
    return faces;
  };

  const std::array propulsions{mesh.propulsions(0), mesh.propulsions(1)};
  const std::vector<Turn> turns = turns_of(mesh, now.controls);
  const Controls c = effective_controls(model, mesh, now.controls);
  std::vector<PetscInt> columns;
  std::vector<double> entries;
  const auto link = [&](PetscInt column, double out, double in) {
    columns.push_back(column);
    entries.push_back(-in / problem.unit);
    entries[0] += out / problem.unit;
  };
  level.patch.for_each([&](std::size_t i, std::size_t j, std::size_t) {
    const PetscInt first = level.first_of(i, j);
    const std::vector<CellFace> faces = faces_of(i, j);
    for (std::size_t m = 0; m < mesh.directions; ++m) {
      const PetscInt row = first + static_cast<PetscInt>(m);
      columns = {row};
      entries = {std::max(problem.shift / problem.unit, least_shift)};
      for (const CellFace& face : faces) {
        const std::array rates = jump_rates(face.drift + c[speed] * propulsions[face.axis][m],
                                            c[diffusivity], mesh.axes[face.axis].spacing());
        link(face.neighbour + static_cast<PetscInt>(m), rates[face.side], rates[1 - face.side]);
      }
      for (const auto& [by, rate] : turns) {
        for (const std::size_t other : {m + by, m + mesh.directions - by})
          link(first + static_cast<PetscInt>(other % mesh.directions), rate, rate);
      }
      check(MatSetValues(matrix, 1, &row, static_cast<PetscInt>(columns.size()), columns.data(),
                         entries.data(), ADD_VALUES));
    }
  });
  finish_assembly(matrix);
}

/// A row has room for the diagonal, four neighbours, and the turns to both sides.
void create_level_matrix(const Communicator& ranks, const Level& level, const Controls& c,
                         Mat* matrix) {
  const Patch& patch = level.patch;
  std::vector<PetscInt> off_rank_entries;
  patch.for_each([&](std::size_t i, std::size_t j, std::size_t) {
    const bool at_border =
        i == patch.x.begin || i + 1 == patch.x.end || j == patch.y.begin || j + 1 == patch.y.end;
    off_rank_entries.insert(off_rank_entries.end(), level.mesh.directions,
                            at_border && level.tiling.ranks.size() > 1 ? 4 : 0);
  });
  const auto entries = static_cast<PetscInt>(5 + 2 * turns_of(level.mesh, c).size());
  check(MatCreateAIJ(ranks.handle(), level.own_unknowns(), level.own_unknowns(), PETSC_DETERMINE,
                     PETSC_DETERMINE, entries, nullptr, 0, off_rank_entries.data(), matrix));
}

/// Builds the piecewise constant interpolation. Returns the number of fine unknowns per coarse one.
double build_interpolation(const Communicator& ranks, const Level& fine, const Level& coarse,
                           Mat* matrix) {
  const auto pairing = [](std::size_t many, std::size_t few) -> std::size_t {
    return few < many ? 2 : 1;
  };
  const std::size_t across = pairing(fine.mesh.axes[0].cells, coarse.mesh.axes[0].cells);
  const std::size_t up = pairing(fine.mesh.axes[1].cells, coarse.mesh.axes[1].cells);
  const std::size_t around = fine.mesh.directions / coarse.mesh.directions;
  // If the directions stay as they are, one matrix of the cells serves for all of them.
  const auto block_size = static_cast<PetscInt>(around == 1 ? fine.mesh.directions : 1);
  PetscOwner<Mat, MatDestroy> parents;
  check(MatCreateAIJ(ranks.handle(), fine.own_unknowns() / block_size,
                     coarse.own_unknowns() / block_size, PETSC_DETERMINE, PETSC_DETERMINE, 1,
                     nullptr, 1, nullptr, parents.receive()));
  fine.patch.for_each([&](std::size_t i, std::size_t j, std::size_t) {
    const PetscInt row = fine.first_of(i, j) / block_size;
    const PetscInt column = coarse.first_of(i / across, j / up) / block_size;
    for (PetscInt m = 0; m < static_cast<PetscInt>(fine.mesh.directions) / block_size; ++m)
      check(MatSetValue(parents, row + m, column + m / static_cast<PetscInt>(around), 1,
                        INSERT_VALUES));
  });
  finish_assembly(parents);
  check(MatCreateMAIJ(parents, block_size, matrix));
  return static_cast<double>(across * up * around);
}

}  // namespace

Multigrid::Multigrid(const PdeTeam& team, const Model& model, const PlaneMesh& mesh,
                     const Problem& problem)
    : problem_(problem) {
  std::vector levels{Level(team, mesh)};
  while (levels.back().mesh.unknowns() > most_for_lu) {
    const PlaneMesh next = coarsened(levels.back().mesh, model, problem.instant.controls);
    if (next == levels.back().mesh) break;
    levels.emplace_back(team, next);
  }
  std::ranges::reverse(levels);  // as PETSc counts them

  check(PCCreate(team.ranks.handle(), cycle_.receive()));
  check(PCSetOptionsPrefix(cycle_, "plane_"));
  check(PCSetType(cycle_, PCMG));
  check(PCMGSetLevels(cycle_, static_cast<PetscInt>(levels.size()), nullptr));
  // A restriction adds up its unknowns where it should take their mean, so each matrix is scaled to
  // match.
  double fine_per_coarse = 1;
  for (std::size_t n = levels.size(); n-- > 0;) {
    auto& matrix = matrices_.emplace_back();
    create_level_matrix(team.ranks, levels[n], problem.instant.controls, matrix.receive());
    fill_level_matrix(model, levels[n], problem, matrix);
    check(MatScale(matrix, fine_per_coarse));
    KSP smoother = nullptr;
    check(PCMGGetSmoother(cycle_, static_cast<PetscInt>(n), &smoother));
    check(KSPSetOperators(smoother, matrix, matrix));
    check(KSPSetType(smoother, n == 0 ? KSPPREONLY : KSPRICHARDSON));
    check(KSPSetTolerances(smoother, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 1));
    check(PCSetType(get_from(smoother, KSPGetPC), n == 0 ? PCREDUNDANT : PCBJACOBI));
    if (n == 0) break;
    auto& interpolation = matrices_.emplace_back();
    fine_per_coarse *=
        build_interpolation(team.ranks, levels[n], levels[n - 1], interpolation.receive());
    check(PCMGSetInterpolation(cycle_, static_cast<PetscInt>(n), interpolation));
  }
  check(PCSetOperators(cycle_, matrices_.front(), matrices_.front()));
  check(PCSetFromOptions(cycle_));
  check(PCSetUp(cycle_));
}

void Multigrid::apply(Vec residual, Vec correction) const {
  check(PCApply(cycle_, residual, correction));
  check(VecScale(correction, 1 / problem_.unit));
}

}  // namespace tumble
