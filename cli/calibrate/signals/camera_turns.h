#pragma once

#include "cli/calibrate/signals/signals.h"

namespace hil::cli {

/// Whether the rig is a raft whose camera can tell how it turns: by the floor, or by a target's beacons.
bool camera_sees_turns(const BelievedRig& rig);

/// What a collecting trial must change for that.
std::vector<std::string> changes_for_camera_turns(const BelievedRig& rig);

/// The rate of turn from each of the log's pictures to the next, about the camera's axes. Empty where the log has too
/// few pictures of the floor, or its target did not lie still.
calibration::TimeSeries camera_turn_rates(const Signals& signals);

}  // namespace hil::cli
