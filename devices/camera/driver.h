#pragma once

#include <functional>

#include "devices/camera/options.h"
#include "hil/device/driver.h"

namespace hil::devices::camera {

/// Stamps the spots that the camera's link delivers. Posts Stream<SpotsSample> and estimation::CameraModel.
std::unique_ptr<Driver> make_camera_driver(const DriverSetup& setup);

/// Is told in the tick of each fresh picture: when it was taken, the camera's own stamp, and its spots.
using PictureTaker = std::function<void(Time time, std::uint32_t stamp_us, const Spots& spots)>;

/// The same driver for a camera that makes other samples of its pictures.
std::unique_ptr<Driver> make_picture_driver(const DriverSetup& setup, const CameraOptions& options, PictureTaker taker);

}  // namespace hil::devices::camera
