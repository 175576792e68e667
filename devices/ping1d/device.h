#pragma once

#include "hil/device/device_type.h"

namespace hil::devices {

DeviceType ping1d_altimeter();

}  // namespace hil::devices
