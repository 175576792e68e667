#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <Eigen/Geometry>

namespace hil::calibration {

/// A shift above a rotation vector, both along the axes of a pose's parent frame.
using PoseStep = Eigen::Matrix<double, 6, 1>;

PoseStep pose_step(double shift, double turn_rad);
Eigen::Isometry3d nudged(const Eigen::Isometry3d& pose, const PoseStep& step);
/// The step that nudges `from` to `to`.
PoseStep step_between(const Eigen::Isometry3d& from, const Eigen::Isometry3d& to);

/// The indices of the poses that repeat none shortly before them, to 2 mm and 2 mrad. A statistic over these cannot be
/// swamped by a long rest.
std::vector<std::size_t> distinct_poses(const std::vector<Eigen::Isometry3d>& poses);

/// The directions in a body that its rotations swing by less than `least_rad` RMS: none, the axis of rotations that all
/// share one, or three where it hardly turns. Nothing on the body can be located along them.
std::vector<Eigen::Vector3d> unturned_axes(const std::vector<Eigen::Matrix3d>& rotations, double least_rad);

/// "the hand's z axis", or "the direction (0.71, 0.71, 0.00) of the hand".
std::string direction_name(const Eigen::Vector3d& direction, std::string_view body);

/// As a rig file's `rpy_deg`.
Eigen::Vector3d roll_pitch_yaw_deg(const Eigen::Matrix3d& rotation);

std::vector<double> as_list(const Eigen::VectorXd& vector);

}  // namespace hil::calibration
