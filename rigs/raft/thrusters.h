#pragma once

#include <string>
#include <vector>

#include "estimation/geometry/pose2.h"
#include "hil/config/section.h"
#include "rigs/raft/thrust_curve.h"

namespace hil::rigs {

struct Thruster {
  std::string name;
  estimation::Pose2 raft_T_thruster;  ///< Forward thrust pushes the raft along the thruster's x axis.
  double lag_s = 0.0;
  double low_n = 0.0;
  double high_n = 0.0;

  /// Surge force, sway force and yaw torque for each newton of thrust.
  [[nodiscard]] Eigen::Vector3d wrench_per_newton() const;
};

/// The `thrusters` section of a rig file.
struct Thrusters {
  static Thrusters read(const Section& section);

  ThrustCurve curve;  ///< Of their kind.
  double lag_s;       ///< Of the slowest.
  double max_rate_n_s;
  double preload_n;
  std::vector<Thruster> layout;
  std::vector<ThrustCurve> own_curves;  ///< Of each, with its gains and its dead band.
};

}  // namespace hil::rigs
