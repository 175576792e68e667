#pragma once

#include <memory>

#include "hil/device/driver.h"

namespace hil::devices::modem {

/// Posts a Stream<ModemSample>, logged as "fix".
std::unique_ptr<Driver> make_driver(const DriverSetup& setup);

}  // namespace hil::devices::modem
