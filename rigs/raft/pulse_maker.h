#pragma once

#include "hil/device/samples.h"
#include "hil/log/recorder.h"
#include "rigs/raft/thrusters.h"

namespace hil::rigs {

/// ValuesRecord: the pulse width that each thruster was sent, in microseconds. An idle tick has none.
constexpr const char* kPulsesTopic = "/command/pulses";

/// Turns thrusts into pulse widths, by each thruster's own curve. A thruster that is quicker than the slowest is slowed
/// to match, so that a wrench keeps its direction while it builds up.
class PulseMaker {
 public:
  PulseMaker(const Thrusters& thrusters, Duration period, Recorder& recorder);

  AxisValues pulses_us(const AxisValues& thrusts_n, Time now);
  /// The thrusters have been idled.
  void rest();

 private:
  const Thrusters* thrusters_;
  double settling_;
  AxisValues lagged_n_;
  Topic<ValuesRecord> topic_;
};

}  // namespace hil::rigs
