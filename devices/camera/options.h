#pragma once

#include <optional>
#include <string>

#include "devices/camera/protocol.h"
#include "devices/camera/spot_detector.h"
#include "estimation/camera/camera_model.h"
#include "hil/config/section.h"

namespace hil::devices::camera {

/// A camera's section of the rig file. Its driver, link and emulator each read it.
struct CameraOptions {
  std::string port;
  estimation::CameraModel model;
  Settings settings;
  double rate_hz = 0.0;
  Duration latency{};  ///< From the middle of the exposure until the picture is in the host.
  SpotDetectorOptions detector;
  double log_images_hz = 0.0;
};

/// A camera that looks at the floor has no detector, and a lower rate.
enum class CameraUse { lights, floor };

CameraOptions read_camera_options(const Section& config, CameraUse use = CameraUse::lights);

/// The calibration that a section gives under `calibration` or `intrinsics`, if it gives one.
std::optional<estimation::CameraModel> read_calibration(const Section& config);

/// Whether a `port` is empty or "host:port", where an emulator serves the pictures.
bool is_served(std::string_view port);

}  // namespace hil::devices::camera
