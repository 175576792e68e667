#pragma once

#include "cli/command.h"

// The routines that work from recorded signals: an IMU's, a scanner's, the thrusters' and the encoders'.

namespace hil::cli {

CommandType calibrate_imu_command();
CommandType calibrate_allan_command();
CommandType calibrate_wall_command();
CommandType calibrate_thrusters_command();
CommandType calibrate_latency_command();

}  // namespace hil::cli
