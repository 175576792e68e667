#pragma once

#include "hil/device/device_type.h"

namespace hil::devices {

/// Its driver posts a Stream<PictureSample>, logged as "picture", a PictureShelf and an estimation::CameraModel.
DeviceType floor_camera();

}  // namespace hil::devices
