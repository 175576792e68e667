#pragma once

#include <optional>

#include "estimation/mosaic/displacement.h"
#include "estimation/mosaic/registration/keypoints.h"

namespace hil::tasks {

/// Registers two pictures of a camera that looks down, in a vehicle's axes: x towards the top of a picture, y to its
/// left, and yaw counter-clockwise from above. So the mosaic's frame can be the world's.
std::optional<estimation::mosaic::Displacement> match_from_above(const estimation::mosaic::Keypoints& from,
                                                                 const estimation::mosaic::Keypoints& to);

/// Widens a match by what a floor that slopes by about `slope` does to it, which its own scatter hardly shows.
estimation::mosaic::Displacement allowing_for_slope(estimation::mosaic::Displacement match, double slope);

}  // namespace hil::tasks
