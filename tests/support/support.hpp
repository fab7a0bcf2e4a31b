// Short ways to design a protocol and run it by each method.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "design/kinds.hpp"
#include "exact/result.hpp"
#include "particles/kernel.hpp"
#include "particles/summary.hpp"
#include "pde/solver.hpp"
#include "support/reference.hpp"
#include "support/swimmers.hpp"

namespace tumble {

using testing::HasSubstr;

/// Statistical tests allow this many standard errors. One comparison in 2e6 exceeds it by chance,
/// and all tests together make a few thousand, with fixed seeds.
inline constexpr double sigmas = 5;

inline testing::Matcher<double> near_relative(double expected, double tolerance) {
  return testing::DoubleNear(expected, tolerance * std::abs(expected));
}

/// The message of the exception that `work` throws, or "nothing was thrown".
std::string error_of(const std::function<void()>& work);

Protocol design(const Transition& transition, const KindSettings& settings,
                double response_time = 0);

/// A quench or a shortcut by its name, with those of these settings that it has.
Protocol design(const Transition& transition, const char* type, std::optional<double> duration = {},
                std::optional<Range> stiffness_range = {});

Protocol design_by_table(const Transition& transition, const ControlRows& rows,
                         Interpolation interpolation = Interpolation::linear);

/// Formulas are in the order of the controls' places.
Protocol design_by_formula(const Transition& transition, double duration,
                           const PerControl<std::string>& formulas);

/// The L1 distance to the target at the protocol's end, by the PDE.
double arrival_distance(const Protocol& protocol);

/// The largest relative error of the first eight moments at the protocol's end. They are integrated
/// here by the classical Runge-Kutta method, independently of the code under test.
double miss_in_eight_moments(const Protocol& protocol);

/// A protocol with frames and a grid, to run by any method.
struct Experiment {
  Experiment(Protocol designed, std::vector<double> times, std::size_t cells = 0);
  Experiment(const Experiment&) = delete;
  Experiment& operator=(const Experiment&) = delete;

  [[nodiscard]] ExactResult exact() const;
  [[nodiscard]] Ensemble ensemble(const EnsembleOptions& options) const;
  [[nodiscard]] PdeResult pde(double tolerance = 1e-8, const Communicator& ranks = {}) const;
  [[nodiscard]] ParticleResult particles(const EnsembleOptions& settings,
                                         StoredParticles* stored = nullptr) const;

  Protocol protocol;
  std::vector<double> frames;
  Envelope envelope;
  Grid grid;
  MeshChoice mesh;
  std::shared_ptr<const InitialDistribution> start;
};

/// Expects all the particles' means to equal the exact ones, within `sigmas` at every frame.
void expect_exact_moments(const Experiment& run, const EnsembleOptions& settings);

/// Compares the cumulative sums of each frame of `sampled`, a histogram of `count` particles, with
/// those of `exact`, which has one frame or as many. By the Dvoretzky-Kiefer-Wolfowitz inequality,
/// a true sample fails with a probability below 1e-7.
void expect_same_distribution(const std::vector<double>& sampled, const std::vector<double>& exact,
                              const Grid& grid, std::uint64_t count);

/// A method's results, and how far each may be from a right value.
struct Measured {
  template <typename Result>
  explicit Measured(const Result& result) : density(result.density) {
    for (const MeanSeries& series : mean_series) means.*series.values = result.*series.values;
  }

  Means means;
  std::vector<double> density;
  Means allowed;  ///< in addition to the relative tolerance
  double allowed_probability = 0;
};

/// Compares a method with the reference values of one swimmer. Each may also be off by half a unit
/// of its last digit.
void expect_reference(const reference::SwimmerCase& swimmer, double tolerance,
                      const std::function<Measured(const Experiment&)>& method);

/// The largest L1 distance between the frames of two densities.
double worst_distance(const Grid& grid, const std::vector<double>& a, const std::vector<double>& b);

/// A protocol of duration 1 in which all controls swing, and the stiffness and speed turn negative.
Protocol restless_protocol(const Transition& transition);

/// A quartic trap at v = 0 or D = 0, where the steady state has a closed form.
struct QuarticCase {
  Transition transition;
  double variance;  ///< by quadrature of that form
};

QuarticCase boltzmann_case();
QuarticCase athermal_quartic_case();

/// Protocols that punish a solver for stepping across a feature, each of duration 1.
std::vector<Protocol> awkward_protocols();

}  // namespace tumble
