#pragma once

#include "cli/command.h"

namespace hil::cli {

CommandType calibrate_beacons_command();

}  // namespace hil::cli
