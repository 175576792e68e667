#pragma once

#include <memory>

#include "hil/device/emulator.h"

namespace hil::devices::ping1d {

/// A Ping2 above the FloorScene posted under its role.
std::unique_ptr<Emulator> make_emulator(const EmulatorSetup& setup);

}  // namespace hil::devices::ping1d
