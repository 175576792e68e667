#pragma once

#include <memory>

#include "hil/base/clock.h"
#include "hil/device/link.h"

namespace hil::devices {

/// Reads and writes real ports on a thread of its own, and stamps what arrives.
class IoThread {
 public:
  explicit IoThread(const RealClock& clock);
  IoThread(const IoThread&) = delete;
  IoThread& operator=(const IoThread&) = delete;
  ~IoThread();

  /// Opens and locks a port. The link must not outlive this object. At its end it lets what has been sent go out,
  /// for a moment at most, and frees the port.
  ///
  /// Throws, with the remedy: InputError for an address that is malformed, missing or no port, and DeviceError for
  /// a port that is forbidden, held by another program, or does not answer.
  std::unique_ptr<Link> open(const Port& port);

  /// Gives the thread this SCHED_FIFO priority, where that is allowed.
  void hasten(int priority);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace hil::devices
