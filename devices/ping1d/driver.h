#pragma once

#include <memory>

#include "hil/device/driver.h"

namespace hil::devices::ping1d {

/// Posts a Stream<AltitudeSample>, logged as "altitude".
std::unique_ptr<Driver> make_driver(const DriverSetup& setup);

}  // namespace hil::devices::ping1d
