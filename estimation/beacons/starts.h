#pragma once

#include <optional>
#include <span>

#include "estimation/beacons/pose.h"

// First guesses at a pose. `points` are beacons in the target's frame, and `rays` the unit vectors along which they
// were seen.

namespace hil::estimation::beacons {

using Points = std::span<const Eigen::Vector3d>;

/// The paper's equations 1 and 2: one beacon lies at the range along its ray, and the attitude is the measured one.
Eigen::Isometry3d multi_sensor_start(const Eigen::Vector3d& point, const Eigen::Vector3d& ray, double range_m,
                                     const Eigen::Matrix3d& camera_R_target);

/// The pose of this attitude that brings two or more beacons nearest to their rays. They may lie behind the camera.
Eigen::Isometry3d placed_on_rays(Points points, Points rays, const Eigen::Matrix3d& camera_R_target);

/// Lu, Hager and Mjolsness, "Fast and globally convergent pose estimation from video images", from the given attitude
/// or else from weak perspective. Beacons in one line keep the given attitude.
Eigen::Isometry3d orthogonal_iteration(Points points, Points rays, const std::optional<Eigen::Matrix3d>& first);

}  // namespace hil::estimation::beacons
