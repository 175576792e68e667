#include "hil/base/stop_signal.h"

#include <atomic>
#include <cstring>

#include <unistd.h>

namespace hil {
namespace {

constexpr int kFromConsole = -1;

std::atomic<int> received_signal = 0;
std::atomic<bool> grace_running = false;
std::atomic<bool> catching = false;

extern "C" void note_signal(int number) {
  if (received_signal.exchange(number) != 0 || !catching) return;
  alarm(StopSignal::kGraceSeconds);
  grace_running = true;
}

void end_grace() {
  if (grace_running.exchange(false)) alarm(0);
}

}  // namespace

StopSignal::StopSignal() {
  catching = true;
  struct sigaction action{};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < kSignals.size(); ++i) {
    sigaction(kSignals[i], nullptr, &previous_[i]);
    const bool under_nohup = kSignals[i] == SIGHUP && previous_[i].sa_handler == SIG_IGN;
    if (!under_nohup) sigaction(kSignals[i], &action, nullptr);
  }
}

StopSignal::~StopSignal() {
  for (std::size_t i = 0; i < kSignals.size(); ++i) sigaction(kSignals[i], &previous_[i], nullptr);
  catching = false;
  end_grace();
  received_signal = 0;
}

void StopSignal::raise_from_console() noexcept { note_signal(kFromConsole); }

std::optional<Note> StopSignal::request() noexcept {
  const int number = received_signal;
  if (number == 0) return std::nullopt;
  end_grace();
  if (number == kFromConsole) return Note("stopped by the operator (console)");
  return Note("stopped by the operator (SIG{})", sigabbrev_np(number));
}

}  // namespace hil
