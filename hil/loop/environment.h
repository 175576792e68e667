#pragma once

#include <memory>

#include "hil/base/clock.h"
#include "hil/device/device.h"

namespace hil {

/// All that differs between a simulated run and one on hardware: the clock and the transports.
class Environment : public Interface {
 public:
  virtual Clock& clock() = 0;
  /// The same clock if it is real, and otherwise null.
  [[nodiscard]] virtual const RealClock* real_clock() const { return nullptr; }
  /// The link must not outlive this object.
  virtual std::unique_ptr<Link> open(const Device& device, std::size_t port) = 0;
  /// Gives the thread that reads and writes the ports, if there is one, this SCHED_FIFO priority.
  virtual void hasten_ports(int /*priority*/) {}
  /// Brings a simulation that runs in lock step up to `now`.
  virtual void advance(Time /*now*/) {}
};

}  // namespace hil
