#include "devices/modem/device.h"

#include "devices/modem/driver.h"
#include "devices/modem/emulator.h"

namespace hil::devices {

DeviceType nmea_modem() {
  return {.name = "nmea-modem",
          .summary = "Acoustic modem: the range to another vehicle, and its attitude",
          .make_driver = modem::make_driver,
          .make_emulator = modem::make_emulator};
}

}  // namespace hil::devices
