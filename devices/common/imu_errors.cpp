#include "devices/common/imu_errors.h"

#include <algorithm>
#include <cmath>

namespace hil::devices {

TriadErrors read_triad_errors(const Section& config, const std::string& unit, const TriadErrors& fallback) {
  constexpr Range kSigma{0.0, 100.0};
  TriadErrors errors;
  std::ranges::copy(config.numbers("bias_" + unit, {fallback.bias.begin(), fallback.bias.end()}, {-100.0, 100.0}),
                    errors.bias.begin());
  errors.turn_on_bias = config.number("turn_on_bias_" + unit, fallback.turn_on_bias, kSigma);
  errors.noise = config.number("noise_" + unit, fallback.noise, kSigma);
  errors.drift = config.number("drift_" + unit, fallback.drift, kSigma);
  errors.drift_time_s = config.number("drift_time_s", fallback.drift_time_s, kPositive);
  errors.scale_error = config.number("scale_error", fallback.scale_error, kFraction);
  std::ranges::copy(config.numbers("matrix", {fallback.matrix.begin(), fallback.matrix.end()}, {-10.0, 10.0}),
                    errors.matrix.begin());
  return errors;
}

Triad::Triad(const TriadErrors& errors, double period_s, double resolution, Random random)
    : matrix_(errors.matrix),
      noise_(errors.noise),
      drift_decay_(std::exp(-period_s / errors.drift_time_s)),
      drift_step_(errors.drift * std::sqrt(1.0 - drift_decay_ * drift_decay_)),
      resolution_(resolution),
      random_(random) {
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    axes_[i] = {.gain = 1.0 + random_.normal(errors.scale_error),
                .bias = errors.bias[i] + random_.normal(errors.turn_on_bias),
                .drift = random_.normal(errors.drift)};
  }
}

// reading = gain matrix truth + bias + drift + noise, where the drift is a first-order Gauss-Markov process.
std::array<double, 3> Triad::measure(const std::array<double, 3>& truth) {
  std::array<double, 3> reading{};
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    Axis& axis = axes_[i];
    axis.drift = drift_decay_ * axis.drift + random_.normal(drift_step_);
    const double felt = matrix_[3 * i] * truth[0] + matrix_[3 * i + 1] * truth[1] + matrix_[3 * i + 2] * truth[2];
    reading[i] = axis.gain * felt + axis.bias + axis.drift + random_.normal(noise_);
    if (resolution_ > 0.0) reading[i] = resolution_ * std::round(reading[i] / resolution_);
  }
  return reading;
}

void Triad::zero() {
  for (Axis& axis : axes_) axis.bias = -axis.drift;
}

}  // namespace hil::devices
