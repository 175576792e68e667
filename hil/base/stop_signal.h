#pragma once

#include <array>
#include <csignal>
#include <optional>

#include "hil/base/note.h"

namespace hil {

/// While it lives, the signals that would end or suspend the process only ask for a stop, so that the rig is made safe
/// first. Should the process be too hung to take the request up, it is killed after `kGraceSeconds`.
class StopSignal {
 public:
  static constexpr unsigned kGraceSeconds = 10;

  StopSignal();
  StopSignal(const StopSignal&) = delete;
  StopSignal& operator=(const StopSignal&) = delete;
  ~StopSignal();

  /// Asks for a stop as a signal does, from any thread. Asked before a StopSignal is made, it stands for that one.
  static void raise_from_console() noexcept;
  /// Any thread may ask, in the tick too.
  static std::optional<Note> request() noexcept;

 private:
  static constexpr std::array kSignals{SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP};
  std::array<struct sigaction, kSignals.size()> previous_{};
};

}  // namespace hil
