// The particles that are written out one by one.
#pragma once

#include <cstdint>
#include <variant>
#include <vector>

#include "parallel/communicator.hpp"
#include "particles/step_plan.hpp"

namespace tumble {

struct StoredColumn;

/// A range of particles at every frame, with one row for each frame. What is not stored is empty.
struct StoredParticles {
  Share particles;
  std::vector<double> position;
  std::vector<std::int8_t> direction;
  std::vector<double> work;
  std::vector<double> orientation;
  std::vector<double> active_work;

  void resize(const Share& range, std::size_t frames, const std::vector<StoredColumn>& columns);
};

/// A dataset of the result that has a value, or a vector, for each stored particle and frame.
struct StoredColumn {
  const char* name;
  const char* description;
  std::variant<std::vector<double> StoredParticles::*, std::vector<std::int8_t> StoredParticles::*>
      values;
  std::size_t components = 1;

  [[nodiscard]] std::size_t bytes() const {
    return components * (values.index() == 0 ? sizeof(double) : 1);
  }
};

/// The columns that a run stores.
std::vector<StoredColumn> stored_columns(const Model& model, const EnsembleOptions& settings);

}  // namespace tumble
