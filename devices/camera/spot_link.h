#pragma once

#include "devices/camera/options.h"
#include "hil/device/device_type.h"

namespace hil::devices::camera {

/// On the virtual clock, from a picture's arrival until its spots can be taken up.
constexpr Duration kVirtualDetectionTime = 1ms;

/// The link that takes pictures from the camera's source and delivers only their spots, so that a log replays without
/// pictures. The work is done on a thread, or on the virtual clock between ticks. Now and then it logs a picture as
/// "/<role>/image".
std::unique_ptr<Link> make_spot_link(const LinkSetup& setup);

/// Is shown each picture off the tick, with the camera's own stamp, and gives its spots.
using PictureExaminer = std::function<Spots(const Picture& picture, std::uint32_t stamp_us)>;

/// The same link for a camera that does something else with its pictures.
std::unique_ptr<Link> make_picture_link(const LinkSetup& setup, const CameraOptions& options, PictureExaminer examiner);

}  // namespace hil::devices::camera
