#pragma once

#include <optional>

#include "estimation/mosaic/displacement.h"
#include "estimation/mosaic/registration/keypoints.h"

namespace hil::tasks {

/// Registers two pictures of a camera that looks down, in a vehicle's axes: x towards the top of a picture, y to its
/// left, and yaw counter-clockwise from above. So the mosaic's frame can be the world's.
std::optional<estimation::mosaic::Displacement> match_from_above(const estimation::mosaic::Keypoints& from,
                                                                 const estimation::mosaic::Keypoints& to,
                                                                 double floor_slope);

/// Widens a match by what errors of the calibration do to it, which its own scatter cannot show: `share` of its shift.
estimation::mosaic::Displacement allowing_for_lens(estimation::mosaic::Displacement match, double share);

}  // namespace hil::tasks
