// The mean energy and works from the PDE's solution: the trap's, which is the integral of <dU/dt>,
// and the propulsion's, that of v (v / mu - <e . grad U>).
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "pde/scheme.hpp"
#include "protocol/protocol.hpp"

namespace tumble {

struct Works {
  double trap = 0;
  double propulsion = 0;
};

/// Some linear functions of the state, from which all of that follows.
using Readings = std::vector<double>;

struct Sample {
  double time;
  Readings values;
  Readings rates;
};

/// Hermite's polynomial through the last two or three samples, between the last two.
class SampleCurve {
 public:
  explicit SampleCurve(std::span<const Sample> samples);

  [[nodiscard]] Readings at(double t) const;
  [[nodiscard]] Readings rates_at(double t) const;

  double begin;
  double end;

 private:
  std::size_t terms_;
  std::array<double, 6> times_{};
  std::array<Readings, 6> differences_;  ///< of Newton's form
};

/// Only the readings are interpolated. The controls and the mesh, which may change much more, are
/// taken as they are.
class Ledger {
 public:
  using Schedule = std::function<Instant(double t)>;

  Ledger() = default;
  virtual ~Ledger() = default;
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;

  /// Of a state or of its rate.
  [[nodiscard]] virtual Readings read(Vec vector) const = 0;

  [[nodiscard]] virtual double energy(const Instant& instant, const Readings& readings) const = 0;
  [[nodiscard]] virtual double work_of_jump(const Instant& instant, std::size_t piece,
                                            const Readings& readings) const = 0;
  [[nodiscard]] virtual Works works_along(const SampleCurve& curve, const Schedule& schedule,
                                          std::size_t piece) const = 0;
};

// The protocol and the scheme must outlive them.

/// For a trap that is built in, whose energy is a polynomial.
std::unique_ptr<Ledger> ledger_of_moments(const Protocol& protocol, const Scheme& scheme);

/// For a potential, on a mesh that stays as it is at this instant.
std::unique_ptr<Ledger> ledger_of_nodes(const Protocol& protocol, const Scheme& scheme,
                                        const Instant& mesh);

}  // namespace tumble
