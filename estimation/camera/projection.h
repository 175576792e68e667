#pragma once

#include "estimation/camera/camera_model.h"

namespace hil::estimation {

/// The pixel of a point in the camera's frame, also past the fold at which a CameraModel stops. It is for fitting a
/// lens, whose fold moves with every step. Not finite for a point behind a pinhole.
Eigen::Vector2d project_through(const Intrinsics& lens, const Eigen::Vector3d& point);

}  // namespace hil::estimation
