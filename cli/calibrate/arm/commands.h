#pragma once

#include "cli/command.h"

namespace hil::cli {

CommandType calibrate_camera_command();
CommandType calibrate_hand_eye_command();
CommandType calibrate_tool_command();

}  // namespace hil::cli
