#include "parallel/tiling.hpp"

#include <algorithm>

namespace tumble {
namespace {

Share part_of(std::size_t cells, std::size_t index, std::size_t parts) {
  return share_of({0, cells}, static_cast<int>(index), static_cast<int>(parts));
}

Share part_with(std::size_t cell, std::size_t cells, std::size_t parts) {
  const std::size_t size = cells / parts;
  const std::size_t longer = cells % parts;  // this many parts come first and have one more cell
  return part_of(cells, cell < longer * (size + 1) ? cell / (size + 1) : (cell - longer) / size,
                 parts);
}

Patch overlap(const Patch& a, const Patch& b) {
  const auto common = [](const Share& first, const Share& second) {
    const std::uint64_t begin = std::max(first.begin, second.begin);
    return Share{begin, std::max(begin, std::min(first.end, second.end))};
  };
  return {common(a.x, b.x), common(a.y, b.y)};
}

void copy_common_cells(const PatchField& from, PatchField& to) {
  const Patch common = overlap(from.patch, to.patch);
  for (std::size_t j = common.y.begin; j < common.y.end && common.size() > 0; ++j) {
    std::copy_n(&from.values[from.patch.index(common.x.begin, j) * from.depth],
                common.x.size() * from.depth,
                &to.values[to.patch.index(common.x.begin, j) * to.depth]);
  }
}

}  // namespace

std::vector<double> by_columns(const PatchField& field) {
  const Patch& patch = field.patch;
  std::vector<double> values(field.values.size());
  patch.for_each([&](std::size_t i, std::size_t j, std::size_t cell) {
    for (std::size_t n = 0; n < field.depth; ++n)
      values[(n * patch.x.size() + i - patch.x.begin) * patch.y.size() + j - patch.y.begin] =
          field.values[cell * field.depth + n];
  });
  return values;
}

RankArray RankArray::for_cells(const std::array<std::size_t, 2>& cells, std::size_t ranks,
                               std::size_t least) {
  const auto borders = [&](const RankArray& array) {
    return array.columns * cells[1] + array.rows * cells[0];
  };
  RankArray best;
  for (std::size_t columns = 1; columns <= std::clamp<std::size_t>(cells[0] / least, 1, ranks);
       ++columns) {
    const RankArray array{columns, std::clamp<std::size_t>(cells[1] / least, 1, ranks / columns)};
    if (array.size() > best.size() ||
        (array.size() == best.size() && borders(array) < borders(best)))
      best = array;
  }
  return best;
}

Patch Tiling::patch_of(int rank) const {
  const auto number = static_cast<std::size_t>(rank);
  if (number >= ranks.size()) return {};
  return {part_of(cells[0], number % ranks.columns, ranks.columns),
          part_of(cells[1], number / ranks.columns, ranks.rows)};
}

std::size_t Tiling::number_of(std::size_t i, std::size_t j) const {
  const Patch patch{part_with(i, cells[0], ranks.columns), part_with(j, cells[1], ranks.rows)};
  return patch.y.begin * cells[0] + patch.x.begin * patch.y.size() + patch.index(i, j);
}

PatchField fetch(const Communicator& ranks, const PatchField& own, const Patch& wanted) {
  const std::array ours{own.patch, wanted};
  std::vector<std::array<Patch, 2>> all(static_cast<std::size_t>(ranks.size()));
  MPI_Allgather(&ours, sizeof ours, MPI_BYTE, all.data(), sizeof ours, MPI_BYTE, ranks.handle());

  std::vector<PatchField> sent;
  std::vector<PatchField> received;
  std::vector<MPI_Request> requests;
  const auto post = [&](PatchField& part, int other, const auto& call) {
    in_parts(part.values.size(), largest_transfer_bytes / sizeof(double),
             [&](std::size_t offset, int count) {
               call(&part.values[offset], count, MPI_DOUBLE, other, 0, ranks.handle(),
                    &requests.emplace_back());
             });
  };
  for (int other = 0; other < ranks.size(); ++other) {
    if (other == ranks.rank()) continue;
    const auto& [its_own, its_wanted] = all[static_cast<std::size_t>(other)];
    if (const Patch part = overlap(its_own, wanted); part.size() > 0)
      post(received.emplace_back(PatchField{part, own.depth}), other, MPI_Irecv);
    if (const Patch part = overlap(own.patch, its_wanted); part.size() > 0) {
      copy_common_cells(own, sent.emplace_back(PatchField{part, own.depth}));
      post(sent.back(), other, MPI_Isend);
    }
  }
  PatchField result{wanted, own.depth};
  copy_common_cells(own, result);
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (const PatchField& part : received) copy_common_cells(part, result);
  return result;
}

}  // namespace tumble
