#pragma once

#include "calibration/hand_eye/led_fit.h"

// The routines that rest on a fit of an LED's sightings.

namespace hil::calibration {

struct LedResult {
  Calibration calibration;
  LedFit fit;
};

/// The lens alone. The mount and the delay are fitted with it, so errors in them do no harm.
LedResult calibrate_camera(const LedRecording& recording, estimation::Intrinsics::Lens model);

struct LedHandEyeOptions {
  double latency_s = 0.0;  ///< That the camera's stamps were made with.
  bool keep_lens = false;  ///< Trust the believed lens, whatever the sightings say.
};

/// The mount in the tool's frame, and the camera's delay. A mount is right only together with the lens that it was
/// fitted with, so where the believed lens does not fit, the result has a new one too.
LedResult calibrate_hand_eye(const LedRecording& recording, const LedHandEyeOptions& options);

}  // namespace hil::calibration
