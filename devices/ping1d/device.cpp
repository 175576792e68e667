#include "devices/ping1d/device.h"

#include "devices/ping1d/driver.h"
#include "devices/ping1d/emulator.h"

namespace hil::devices {

DeviceType ping1d_altimeter() {
  return {.name = "ping1d",
          .summary = "Blue Robotics Ping echosounder, as an altimeter",
          .make_driver = ping1d::make_driver,
          .make_emulator = ping1d::make_emulator};
}

}  // namespace hil::devices
