#include "calibration/hand_eye/mount.h"

#include <fmt/core.h>

#include "estimation/geometry/angles.h"

namespace hil::calibration {
namespace {

// A turn w changes roll by (cos yaw wx + sin yaw wy) / cos pitch, pitch by cos yaw wy - sin yaw wx, and yaw by
// wz + sin pitch times the change of roll. Summing the shares bounds each, however they are correlated.
std::vector<double> angle_sigmas_deg(const std::vector<double>& rpy_deg, const Eigen::Vector3d& turn_sigmas_rad) {
  const Eigen::Vector3d turn = estimation::degrees(1.0) * turn_sigmas_rad;
  const double pitch = estimation::radians(rpy_deg[1]);
  const double along = std::abs(std::cos(estimation::radians(rpy_deg[2])));
  const double across = std::abs(std::sin(estimation::radians(rpy_deg[2])));
  const double of_roll = std::min((along * turn.x() + across * turn.y()) / std::abs(std::cos(pitch)), 180.0);
  return {of_roll, across * turn.x() + along * turn.y(), turn.z() + std::abs(std::sin(pitch)) * of_roll};
}

}  // namespace

void report_mount(const Eigen::Isometry3d& hand_T_camera, const PoseStep& sigmas, std::string_view frame,
                  Calibration& calibration) {
  Eigen::Quaterniond rotation(hand_T_camera.linear());
  if (rotation.w() < 0.0) rotation.coeffs() *= -1.0;
  // dq = (turn / 2, 0) q. Summing the three turns' shares bounds it, however they are correlated.
  Eigen::Vector4d quaternion_sigmas = Eigen::Vector4d::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::Quaterniond turn(Eigen::Vector4d(0.5 * sigmas[3 + axis] * Eigen::Vector4d::Unit(axis)));
    quaternion_sigmas += (turn * rotation).coeffs().cwiseAbs();
  }
  const std::vector<double> position_m = as_list(hand_T_camera.translation());
  const std::vector<double> rpy_deg = as_list(roll_pitch_yaw_deg(hand_T_camera.linear()));
  calibration.parameters.insert(calibration.parameters.end(),
                                {{"translation_m", position_m, as_list(sigmas.head<3>())},
                                 {"quaternion", as_list(rotation.coeffs()), as_list(quaternion_sigmas)},
                                 {"rpy_deg", rpy_deg, angle_sigmas_deg(rpy_deg, sigmas.tail<3>())}});
  calibration.rig_keys.push_back(
      {"devices.camera.mount",
       fmt::format("{{frame: {}, position_m: {}, rpy_deg: {}}}", frame, yaml_list(position_m), yaml_list(rpy_deg))});
}

void report_loose_mount(const PoseStep& sigmas, const PoseStep& limits, Calibration& calibration) {
  Eigen::Index worst = 0;
  if (sigmas.head<3>().maxCoeff(&worst) > limits[0]) {
    calibration.gaps.push_back({fmt::format("the camera's position along the hand's {} axis", "xyz"[worst]),
                                "turn the hand about its other two axes, by 30 degrees or more"});
  }
  if (sigmas.tail<3>().maxCoeff(&worst) > limits[3]) {
    calibration.gaps.push_back({fmt::format("the camera's rotation about the hand's {} axis", "xyz"[worst]),
                                "move the hand across that axis, and turn it about the other two"});
  }
}

}  // namespace hil::calibration
