#pragma once

#include <optional>

#include <Eigen/Core>

#include "estimation/camera/image.h"

namespace hil::calibration {

/// Where four squares meet, to a fraction of a pixel. Nothing but those squares may lie within `radius_px` of the
/// corner. Nothing where there is no such corner near `guess`.
std::optional<Eigen::Vector2d> refine_corner(const estimation::Image& grey, const Eigen::Vector2d& guess,
                                             double radius_px);

}  // namespace hil::calibration
