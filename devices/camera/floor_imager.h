#pragma once

#include "devices/camera/picture_emulator.h"

namespace hil::devices::camera {

/// Draws the FloorScene posted under the device's role, as a camera with a lamp sees it through water.
std::unique_ptr<Imager> make_floor_imager(const EmulatorSetup& setup, const estimation::CameraModel& model,
                                          Random& random);

}  // namespace hil::devices::camera
