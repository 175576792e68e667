#pragma once

#include <array>
#include <string>

#include "hil/base/random.h"
#include "hil/config/section.h"

namespace hil::devices {

/// The errors of three gyros or three accelerometers, in the unit that they measure.
struct TriadErrors {
  std::array<double, 3> bias{};  ///< The same at every power-on.
  double turn_on_bias = 0.0;     ///< Sigma of the part that is drawn at power-on.
  double noise = 0.0;            ///< Sigma of one sample.
  double drift = 0.0;            ///< Sigma of the bias's wandering.
  double drift_time_s = 300.0;   ///< Its correlation time.
  double scale_error = 0.0;      ///< Sigma, as a fraction.
  /// From the truth to what the axes feel, row by row: their own scales and misalignments, the same at every power-on.
  std::array<double, 9> matrix{1, 0, 0, 0, 1, 0, 0, 0, 1};
};

/// Reads `bias_<unit>`, `turn_on_bias_<unit>`, `noise_<unit>`, `drift_<unit>`, `drift_time_s`, `scale_error` and
/// `matrix`.
TriadErrors read_triad_errors(const Section& config, const std::string& unit, const TriadErrors& fallback);

/// Three emulated inertial sensors, read at a steady rate.
class Triad {
 public:
  /// Readings are whole multiples of `resolution`, unless that is 0.
  Triad(const TriadErrors& errors, double period_s, double resolution, Random random);

  std::array<double, 3> measure(const std::array<double, 3>& truth);

  /// Takes out the bias of this moment, as a sensor does that averages itself at rest.
  void zero();

 private:
  struct Axis {
    double gain = 1.0;
    double bias = 0.0;
    double drift = 0.0;
  };

  std::array<Axis, 3> axes_;
  std::array<double, 9> matrix_;
  double noise_;
  double drift_decay_;
  double drift_step_;
  double resolution_;
  Random random_;
};

}  // namespace hil::devices
