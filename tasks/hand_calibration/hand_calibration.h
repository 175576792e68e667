#pragma once

#include "hil/loop/task.h"

namespace hil::tasks {

/// The phase whose pictures a calibration fits.
constexpr std::string_view kLedTourPhase = "tour";

/// Shows an arm's camera one LED from many poses, and touches the button beside it at many tilts.
TaskType hand_calibration_task();

}  // namespace hil::tasks
