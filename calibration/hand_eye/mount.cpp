#include "calibration/hand_eye/mount.h"

#include <fmt/core.h>

#include "estimation/geometry/angles.h"

namespace hil::calibration {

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
                                 {"rpy_deg", rpy_deg, {}},
                                 {"rotation_sigma_deg", as_list(estimation::degrees(1.0) * sigmas.tail<3>()), {}}});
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
