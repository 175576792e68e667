#pragma once

#include "hil/device/emulator.h"

namespace hil::devices {

/// How long an emulator keeps a sample back, so that it arrives with the emulator's `latency_s`. `of_line` is the part
/// that its line takes anyway, and the fallback.
inline Duration extra_latency(const EmulatorSetup& setup, Duration of_line) {
  return setup.config.duration("latency_s", of_line, {to_seconds(of_line), 0.5}) - of_line;
}

}  // namespace hil::devices
