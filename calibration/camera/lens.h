#pragma once

#include <string>

#include "calibration/result.h"
#include "estimation/camera/camera_model.h"

// A lens as the parameters of a fit: fx, fy, cx, cy, then k1, k2, p1, p2, k3 of a pinhole or k1 to k4 of a fisheye.

namespace hil::calibration {

constexpr int kLensTermsFrom = 4;

bool is_fisheye(const estimation::Intrinsics& lens);
Eigen::VectorXd lens_parameters(const estimation::Intrinsics& lens);
estimation::Intrinsics with_parameters(estimation::Intrinsics lens, const Eigen::Map<const Eigen::VectorXd>& values);
estimation::Intrinsics with_parameters(const estimation::Intrinsics& lens, const Eigen::VectorXd& values);
/// For LeastSquares::add_block.
Eigen::VectorXd lens_scales(const estimation::Intrinsics& lens);

/// Whether the model gives a ray for the picture's corners, or folds back before them.
bool covers_picture(const estimation::Intrinsics& lens);

/// Adds the lens to the parameters and to the rig's keys, and a gap with this `remedy` if it is too uncertain.
void report_lens(const estimation::Intrinsics& lens, const Eigen::VectorXd& sigmas, const std::string& remedy,
                 Calibration& calibration);

/// A ROS camera_info file.
std::string camera_info_yaml(const estimation::Intrinsics& lens);

}  // namespace hil::calibration
