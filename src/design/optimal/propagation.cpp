#include "design/optimal/propagation.hpp"

#include <algorithm>
#include <cmath>

namespace tumble {
namespace {

/// cos and sin of 1, 2, ..., count times the angle. Doubling keeps the products independent.
void fill_multiples(double angle, std::size_t count, double* cosines, double* sines) {
  cosines[0] = std::cos(angle);
  sines[0] = std::sin(angle);
  for (std::size_t known = 1; known < count; known *= 2) {
    const double c = cosines[known - 1];
    const double s = sines[known - 1];
    for (std::size_t n = 0; n < std::min(known, count - known); ++n) {
      cosines[known + n] = c * cosines[n] - s * sines[n];
      sines[known + n] = s * cosines[n] + c * sines[n];
    }
  }
}

}  // namespace

Propagation::Propagation(const Transition& transition, const ModeBasis& basis, std::size_t substeps)
    : transition_(transition),
      basis_(basis),
      substeps_(substeps),
      start_slopes_(2 * basis.count),
      gaussian_(basis.count),
      modes_(2 * basis.count) {}

void Propagation::forward(const Course& course) {
  sample(course);
  if (basis_.count > 0) forward_modes();
  forward_work();
}

void Propagation::sample(const Course& course) {
  steps_.resize(course.pieces() * substeps_);
  duration_ = course.duration;
  step_ = duration_ / static_cast<double>(steps_.size());
  total_decay_ = 1;
  for (std::size_t j = steps_.size(); j-- > 0;) {
    const double u = (static_cast<double>(j % substeps_) + 0.5) / static_cast<double>(substeps_);
    Step& step = steps_[j];
    step.controls = (1 - u) * course.nodes[j / substeps_] + u * course.nodes[j / substeps_ + 1];
    step.half_decay = std::exp(-transition_.model.relaxation_rate(step.controls) * step_ / 2);
    step.half_damping = std::exp(-step.controls[tumble_rate] * step_ / 2);
    step.to_end = total_decay_ * step.half_decay;
    total_decay_ = step.to_end * step.half_decay;
  }
}

void Propagation::forward_modes() {
  const std::size_t count = basis_.count;
  turns_.resize(2 * count * steps_.size());
  history_.resize(turns_.size());
  double* c = modes_.data();
  double* s = c + count;

  std::fill(modes_.begin(), modes_.end(), 0);
  std::fill(start_slopes_.begin(), start_slopes_.end(), 0);
  for (const auto& [y, weight] : basis_.start_law) {
    const double angle = basis_.spacing * total_decay_ * basis_.start.active_width * y;
    fill_multiples(angle, count, turns_.data(), &turns_[count]);
    for (std::size_t n = 0; n < count; ++n) {
      c[n] += weight * turns_[n];
      s[n] += weight * turns_[count + n];
      start_slopes_[n] -= weight * angle * turns_[count + n];
      start_slopes_[count + n] += weight * angle * turns_[n];
    }
  }

  double thermal = basis_.blur + basis_.start.thermal_variance * square(total_decay_);
  for (std::size_t j = 0; j < steps_.size(); ++j) {
    const Step& step = steps_[j];
    const double damping = step.half_damping;
    double* cosines = &turns_[2 * count * j];
    double* sines = cosines + count;
    double* kept = &history_[2 * count * j];
    fill_multiples(basis_.spacing * step.controls[speed] * step_ * step.to_end, count, cosines,
                   sines);
    for (std::size_t n = 0; n < count; ++n) {
      const double before = damping * s[n];
      kept[n] = cosines[n] * c[n] - sines[n] * before;
      kept[count + n] = sines[n] * c[n] + cosines[n] * before;
    }
    for (std::size_t n = 0; n < count; ++n) {
      c[n] = kept[n];
      s[n] = damping * kept[count + n];
    }
    thermal += 2 * step.controls[diffusivity] * step_ * square(step.to_end);
  }
  for (std::size_t n = 0; n < count; ++n) {
    gaussian_[n] = std::exp(-square(basis_.spacing * static_cast<double>(n + 1)) * thermal / 2);
    c[n] *= gaussian_[n];
    s[n] *= gaussian_[n];
  }
}

/// The stiffness is a staircase here, so all work is done in its jumps.
void Propagation::forward_work() {
  const Moments start = steady_second_moments(transition_.model, transition_.initial);
  double variance = start.variance();
  double alignment = start.alignment;
  double held = transition_.initial[stiffness];
  work_ = 0;
  for (Step& step : steps_) {
    work_ += (step.controls[stiffness] - held) * variance / 2;
    held = step.controls[stiffness];
    step.variance = variance;
    step.alignment = alignment;
    const double shrink = square(step.half_decay);
    const double both = step.half_decay * step.half_damping;
    const double run = step.controls[speed] * step_;
    variance = shrink * (shrink * variance + run * (2 * both * alignment + run) +
                         2 * step.controls[diffusivity] * step_);
    alignment = both * (both * alignment + run);
  }
  final_variance_ = variance;
  work_ += (transition_.target[stiffness] - held) * variance / 2;
}

void Propagation::backward(std::span<const double> mode_weights, double work_weight,
                           Course& gradient) {
  sensitivities_.assign(steps_.size(), {});
  if (basis_.count > 0) backward_modes(mode_weights);
  if (work_weight != 0) backward_work(work_weight);
  for (std::size_t j = 0; j < steps_.size(); ++j) {
    const Sensitivity& by = sensitivities_[j];
    const Controls& c = steps_[j].controls;
    const double mobility = transition_.model.mobility;
    Controls by_control;
    by_control[stiffness] = mobility * step_ * by.relaxation + by.stiffness;
    by_control[speed] = step_ * by.run;
    by_control[diffusivity] = step_ * by.diffusion;
    by_control[tumble_rate] = step_ * by.tumbling;
    const double u = (static_cast<double>(j % substeps_) + 0.5) / static_cast<double>(substeps_);
    Controls* nodes = &gradient.nodes[j / substeps_];
    nodes[0] = nodes[0] + (1 - u) * by_control;
    nodes[1] = nodes[1] + u * by_control;
    gradient.duration += step_ / duration_ *
                         (mobility * c[stiffness] * by.relaxation + c[speed] * by.run +
                          c[diffusivity] * by.diffusion + c[tumble_rate] * by.tumbling);
  }
}

void Propagation::backward_modes(std::span<const double> weights) {
  const std::size_t count = basis_.count;
  std::vector<double> adjoint(2 * count);
  double* c = adjoint.data();
  double* s = c + count;
  double by_thermal = 0;
  for (std::size_t n = 0; n < count; ++n) {
    c[n] = weights[n] * gaussian_[n];
    s[n] = weights[count + n] * gaussian_[n];
    by_thermal -= square(basis_.spacing * static_cast<double>(n + 1)) / 2 *
                  (weights[n] * modes_[n] + weights[count + n] * modes_[count + n]);
  }

  for (std::size_t j = steps_.size(); j-- > 0;) {
    const Step& step = steps_[j];
    const double* cosines = &turns_[2 * count * j];
    const double* sines = cosines + count;
    const double* kept = &history_[2 * count * j];
    double by_angle = 0;
    double by_damping = 0;  // with respect to its logarithm, before the turn and after
    double multiple = 0;
    for (std::size_t n = 0; n < count; ++n) {
      const double after = step.half_damping * s[n];
      const double before = cosines[n] * after - sines[n] * c[n];
      by_angle += ++multiple * (after * kept[n] - c[n] * kept[count + n]);
      by_damping +=
          after * kept[count + n] + before * (cosines[n] * kept[count + n] - sines[n] * kept[n]);
      c[n] = cosines[n] * c[n] + sines[n] * after;
      s[n] = step.half_damping * before;
    }
    sensitivities_[j].run = by_angle * basis_.spacing * step.to_end;
    sensitivities_[j].diffusion = by_thermal * 2 * square(step.to_end);
    sensitivities_[j].tumbling = -by_damping / 2;
  }

  // A step's relaxation shrinks the start and all earlier runs and noise, and half of its own.
  double by_earlier = by_thermal * 2 * basis_.start.thermal_variance * square(total_decay_);
  for (std::size_t n = 0; n < count; ++n) {
    by_earlier +=
        static_cast<double>(n + 1) * (c[n] * start_slopes_[n] + s[n] * start_slopes_[count + n]);
  }
  for (std::size_t j = 0; j < steps_.size(); ++j) {
    Sensitivity& by = sensitivities_[j];
    const Controls& controls = steps_[j].controls;
    const double by_own =
        step_ * (by.run * controls[speed] + 2 * by.diffusion * controls[diffusivity]);
    by.relaxation = -(by_earlier + by_own / 2);
    by_earlier += by_own;
  }
}

void Propagation::backward_work(double weight) {
  double later_stiffness = transition_.target[stiffness];
  double later_variance = final_variance_;
  double by_variance = 0;
  double by_alignment = 0;
  for (std::size_t j = steps_.size(); j-- > 0;) {
    const Step& step = steps_[j];
    Sensitivity& by = sensitivities_[j];
    const double shrink = square(step.half_decay);
    const double both = step.half_decay * step.half_damping;
    const double run = step.controls[speed] * step_;
    by.stiffness = weight * (step.variance - later_variance) / 2;
    by_variance += weight * (later_stiffness - step.controls[stiffness]) / 2;

    const double by_log_both = both * (2 * by_variance * shrink * run * step.alignment +
                                       by_alignment * (2 * both * step.alignment + run));
    by.relaxation -=
        by_variance * (later_variance + square(shrink) * step.variance) + by_log_both / 2;
    by.tumbling -= by_log_both / 2;
    by.run += 2 * by_variance * shrink * (both * step.alignment + run) + by_alignment * both;
    by.diffusion += 2 * by_variance * shrink;

    by_alignment = both * (2 * by_variance * shrink * run + by_alignment * both);
    by_variance *= square(shrink);
    later_stiffness = step.controls[stiffness];
    later_variance = step.variance;
  }
}

}  // namespace tumble
