#include "particles/stored.hpp"

#include "particles/traits.hpp"

namespace tumble {

void StoredParticles::resize(const Share& range, std::size_t frames,
                             const std::vector<StoredColumn>& columns) {
  particles = range;
  for (const StoredColumn& column : columns) {
    std::visit(
        [&](auto values) { (this->*values).resize(frames * range.size() * column.components); },
        column.values);
  }
}

std::vector<StoredColumn> stored_columns(const Model& model, const EnsembleOptions& settings) {
  const std::size_t dimension = model.dimension();
  std::vector<StoredColumn> columns{
      {"position", "position of each stored particle", &StoredParticles::position, dimension}};
  if (dimension == 1) {
    columns.push_back(
        {"direction", "direction of each stored particle, +1 or -1", &StoredParticles::direction});
  }
  if (!swimmer_traits(model).two_state) {
    columns.push_back({"orientation", "propulsion e of each stored particle, which swims with v e",
                       &StoredParticles::orientation, dimension});
  }
  if (settings.work)
    columns.push_back({"work", "work done so far on each stored particle", &StoredParticles::work});
  if (settings.heat) {
    columns.push_back({"active_work", "work done so far by each stored particle's propulsion",
                       &StoredParticles::active_work});
  }
  return columns;
}

}  // namespace tumble
