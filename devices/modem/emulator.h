#pragma once

#include <memory>

#include "hil/device/emulator.h"

namespace hil::devices::modem {

/// A modem that calls the AcousticPeer posted under its role.
std::unique_ptr<Emulator> make_emulator(const EmulatorSetup& setup);

}  // namespace hil::devices::modem
