#pragma once

#include "estimation/camera/image.h"
#include "hil/base/random.h"

namespace hil::devices::camera {

/// A sea floor of 1024 x 1024 pixels whose edges join: gravel and stones, with `sand_share` of it nearly bare sand.
estimation::Image generate_floor(double sand_share, Random random);

}  // namespace hil::devices::camera
