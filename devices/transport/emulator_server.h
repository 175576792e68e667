#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "hil/base/clock.h"
#include "hil/device/emulator.h"

namespace hil::devices {

/// Runs a simulation in real time on a thread of its own, behind pseudo-terminals and loopback ports.
class EmulatorServer {
 public:
  /// A serial port appears as the link `folder/<role>` or `folder/<role>-<port>`. The simulation's time is `clock`'s.
  EmulatorServer(Simulation& simulation, const RealClock& clock, const std::filesystem::path& folder);
  EmulatorServer(const EmulatorServer&) = delete;
  EmulatorServer& operator=(const EmulatorServer&) = delete;
  ~EmulatorServer();

  /// What to write into a rig file to reach a port.
  [[nodiscard]] std::string address(std::string_view role, std::size_t port) const;

  /// Puts the thread ahead of ordinary programs, where that is allowed: real devices do not wait for a busy machine.
  void hasten();

  /// Ends the thread and removes the links. The simulation may be looked at afterwards. Throws what it threw, if
  /// anything.
  void stop();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hil::devices
