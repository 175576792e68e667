#pragma once

#include "hil/device/device_type.h"

namespace hil::devices {

DeviceType nmea_modem();

}  // namespace hil::devices
