#pragma once

#include <optional>
#include <vector>

#include "hil/base/error.h"
#include "hil/loop/motion.h"

namespace hil {

/// What is known of another vehicle that carries lights, short of where it is. All is in its own frame: x forward,
/// y left, z up. A rig that has one posts this on the board as `kName`, beside an Eigen::Isometry3d under each of the
/// roles "camera", "imu" and "modem" that it has: vehicle_T_sensor.
struct BeaconTarget {
  static constexpr const char* kName = "target";

  std::vector<Eigen::Vector3d> beacons_m;
  Eigen::Vector3d modem_m = Eigen::Vector3d::Zero();
  double contact_m = 0.0;  ///< The two vehicles touch when their origins are this close.
  Origin beacons_origin;
};

/// Where the target is by the encoders of its carriage. This is truth, and is posted under their role.
struct TargetTruth {
  static constexpr const char* kRole = "target_encoders";
  static constexpr const char* kTopic = "/truth/target";  ///< PoseRecord

  std::optional<Motion> motion;  ///< At this tick. Absent while the encoders are stale or not homed.
};

}  // namespace hil
