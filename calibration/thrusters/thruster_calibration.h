#pragma once

#include "calibration/result.h"
#include "calibration/thrusters/thruster_fit.h"

namespace hil::calibration {

struct ThrusterCalibration {
  Calibration summary;
  ThrusterFit fit;
};

/// Gains, dead band and lag of each thruster, with the raft's masses and drag.
ThrusterCalibration calibrate_thrusters(const ThrusterRecording& recording, const std::optional<KnownGain>& known = {});

void illustrate(Page& page, const ThrusterRecording& recording, const ThrusterCalibration& result);

}  // namespace hil::calibration
