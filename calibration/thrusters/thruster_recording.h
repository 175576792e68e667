#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "calibration/signals/time_series.h"

namespace hil::calibration {

constexpr double kNeutralPulseUs = 1500.0;

/// Vectors of three are surge, sway and yaw.
struct ThrusterRecording {
  struct Thruster {
    std::string name;
    Eigen::Vector3d wrench_per_newton;
    std::vector<double> pulses_us;  ///< One for each of `times_s`, in force until the next.
  };

  TimeSeries carriage;  ///< The raft's x, y and yaw. The yaw does not wrap.
  std::vector<double> times_s;
  std::vector<Thruster> thrusters;

  // As the rig file has them.
  std::function<double(double pulse_us)> curve_n;  ///< Of the thrusters' kind,
  std::array<double, 2> dead_band_us{};            ///< and that curve's own.
  double lag_s = 0.1;
  Eigen::Vector3d mass = Eigen::Vector3d::Ones();
};

}  // namespace hil::calibration
