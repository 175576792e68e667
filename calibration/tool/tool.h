#pragma once

#include <optional>
#include <vector>

#include <Eigen/Geometry>

#include "calibration/result.h"

namespace hil::calibration {

/// Poses of the flange, in each of which the tool's tip was at one point.
struct Pivoting {
  std::vector<Eigen::Isometry3d> world_T_flange;
  /// Where the tip was only known to be on one plane, as when it closes a switch: that plane's normal.
  std::optional<Eigen::Vector3d> normal;
};

struct ToolResult {
  Calibration calibration;
  Eigen::Vector3d tip_m = Eigen::Vector3d::Zero();  ///< In the flange's frame.
  Eigen::Vector3d tip_sigmas_m = Eigen::Vector3d::Zero();
  /// For each pose: along the world's axes, or along the normal alone.
  std::vector<Eigen::VectorXd> residuals_m;
};

/// Throws an UndeterminedError where the poses are too few.
ToolResult calibrate_tool(const Pivoting& pivoting);

/// The pose in which a person put the tip on the button, and where the LED is.
struct TaughtPress {
  Eigen::Isometry3d world_T_flange = Eigen::Isometry3d::Identity();
  double teaching_sigma_m = 0.0;  ///< How well a person does that, on each axis.
  Eigen::Vector3d led_m = Eigen::Vector3d::Zero();
  double led_sigma_m = 0.0;
  Eigen::Matrix3d world_R_panel = Eigen::Matrix3d::Identity();
};

/// Adds the offset from the LED to the button, in the panel's frame.
void add_taught_press(const TaughtPress& press, ToolResult& result);

void illustrate(Page& page, const ToolResult& result);

}  // namespace hil::calibration
