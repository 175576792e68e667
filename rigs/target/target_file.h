#pragma once

#include <array>
#include <vector>

#include "estimation/geometry/pose2.h"
#include "hil/config/section.h"
#include "hil/loop/beacon_target.h"

// The `target` section of a rig file, which the rig and its plant both read.

namespace hil::rigs {

/// x, y, z and yaw: what the target's carriage can change.
using TargetPlace = Eigen::Vector4d;

BeaconTarget read_beacon_target(const Section& target);
TargetPlace read_target_start(const Section& target);
Eigen::Isometry3d pose_of(const TargetPlace& place);

/// For each axis of the target's encoders, its index in a TargetPlace.
std::vector<Eigen::Index> target_coordinates(const Section& encoders);

/// A camera on a planar mount is upright, and looks along the mount's x.
Eigen::Isometry3d level_camera(const estimation::Pose2& body_T_mount);

}  // namespace hil::rigs
