#pragma once

#include <optional>
#include <vector>

#include "calibration/thrusters/windows.h"
#include "hil/loop/vehicle_dynamics.h"

namespace hil::calibration {

struct RaftModel {
  std::vector<ThrusterModel> thrusters;
  double delay_s = 0.0;  ///< From a command until any thruster begins to answer it.
  HullModel hull;
  Eigen::Vector2d centre_m = Eigen::Vector2d::Zero();  ///< Of mass, from the point that the encoders follow.
};

/// Motion shows thrust only over mass. This says what a newton is.
struct KnownGain {
  std::size_t thruster = 0;
  double gain = 1.0;
};

struct ThrusterFit {
  struct Residual {
    double time_s = 0.0;
    Eigen::Vector3d acceleration;  ///< As measured.
    Eigen::Vector3d error;
    Eigen::Vector3d held_out;
    bool disturbed = false;  ///< Something else pushed the raft.
  };

  RaftModel found;
  RaftModel sigma;  ///< With the scale taken as exact.
  std::vector<Residual> residuals;
};

/// Only so much of a recording is used.
constexpr double kLongestThrusterFitS = 600.0;

/// Without a `known` gain, the median of the forward gains is 1. Throws an UndeterminedError where there are less than
/// ten seconds of thrust and motion.
ThrusterFit fit_thrusters(const ThrusterRecording& recording, const std::optional<KnownGain>& known);

/// The standard deviations at which a model would be of no use.
RaftModel open_sigmas(const ThrusterRecording& recording);

}  // namespace hil::calibration
