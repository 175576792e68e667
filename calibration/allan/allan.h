#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace hil::calibration {

/// The overlapping Allan deviation of evenly spaced rates, over each of `factors` samples (Riley, "Handbook of
/// Frequency Stability Analysis"). A factor is from 1 to half the number of samples.
std::vector<double> allan_deviation(std::span<const double> samples, std::span<const std::size_t> factors);

/// 1, 2, 4, ... up to `most`.
std::vector<std::size_t> octaves_to(std::size_t most);

/// variance(tau) = density^2 / tau + (2 ln 2 / pi) instability^2 + walk^2 tau / 3
struct NoiseModel {
  double density = 0.0;  ///< Per root hertz.
  double instability = 0.0;
  double walk = 0.0;  ///< Per root second.

  [[nodiscard]] double deviation_at(double tau_s) const;
};

struct NoiseFit {
  NoiseModel model;
  /// A third of the way to the farther end of what the data allow at three sigma. These ranges are lopsided.
  NoiseModel sigma;
  bool walk_seen = false;  ///< Otherwise the data allow none at all.
  double misfit = 0.0;     ///< Chi-square for each degree of freedom.
  double error = 0.0;      ///< RMS of the model's relative error in the deviation,
  double held_out = 0.0;   ///< and of a model of the first half in the second. NaN for a short record.
};

constexpr std::size_t kFewestAllanSamples = 100;

NoiseFit fit_noise(std::span<const double> samples, double rate_hz);

}  // namespace hil::calibration
