#pragma once

#include <functional>
#include <memory>
#include <string>

#include "hil/device/driver.h"
#include "hil/device/emulator.h"

namespace hil {

class RealClock;

/// What a device's own kind of link is made from.
struct LinkSetup {
  std::string role;
  Section config;                    ///< The device's section of the rig file.
  Port port;                         ///< As its driver gave it.
  Recorder& recorder;                ///< For what replay does not need, such as pictures.
  const RealClock* clock = nullptr;  ///< Null on the virtual clock.
  /// Opens the port as for any other device: in memory, or over TCP.
  std::function<std::unique_ptr<Link>()> open_plain;
  const Board* board = nullptr;  ///< With what the device's driver has posted.
};

/// A kind of device, as the `model` key of a rig file names it.
struct DeviceType {
  std::string name;
  std::string summary;
  std::function<std::unique_ptr<Driver>(const DriverSetup&)> make_driver;
  std::function<std::unique_ptr<Emulator>(const EmulatorSetup&)> make_emulator;
  bool plays_recordings = false;
  /// If set, the loop uses this link in place of the plain one, and logs only what this one delivers: a camera's link
  /// turns pictures into spots. Replay does not call it. Throws as opening a port does.
  std::function<std::unique_ptr<Link>(const LinkSetup&)> make_link;
};

}  // namespace hil
