#pragma once

#include <optional>
#include <string>
#include <vector>

#include <pthread.h>
#include <sched.h>

#include "hil/base/time.h"

namespace hil {

struct RealTimeOptions {
  int priority = 80;       ///< Of SCHED_FIFO, up to 98. With 0 the loop is an ordinary thread, and is not pinned.
  std::optional<int> cpu;  ///< Otherwise the one that the thread is on.
  bool lock_memory = true;
};

/// While it lives, the thread that made it runs as punctually as the system allows. Make it once the process's other
/// threads and buffers exist: later threads would share its CPU, and later memory is not locked.
class RealTime {
 public:
  explicit RealTime(const RealTimeOptions& options);
  RealTime(const RealTime&) = delete;
  RealTime& operator=(const RealTime&) = delete;
  ~RealTime();

  [[nodiscard]] bool scheduled() const { return scheduled_; }
  [[nodiscard]] bool locked() const { return locked_; }
  [[nodiscard]] std::optional<int> cpu() const { return cpu_; }
  /// "SCHED_FIFO 80, on CPU 3, memory locked"
  [[nodiscard]] const std::string& summary() const { return summary_; }
  /// Each thing that was asked for and refused, with how to allow it.
  [[nodiscard]] const std::vector<std::string>& refusals() const { return refusals_; }

 private:
  void schedule();
  void pin(int cpu);
  void lock_memory();

  int priority_;
  bool scheduled_ = false;
  bool locked_ = false;
  std::optional<int> cpu_;
  std::string summary_;
  std::vector<std::string> refusals_;

  int previous_policy_;
  sched_param previous_parameters_{};
  cpu_set_t previous_cpus_{};
  int previous_slack_ns_;
  int wakefulness_ = -1;  ///< While this file is open, no CPU sleeps deeply.
};

/// Gives a thread that the loop waits on a SCHED_FIFO priority, where that is allowed.
void hasten(pthread_t thread, int priority);

/// How late a thread wakes.
struct WakeUpLatency {
  Duration median{};
  Duration percentile_99{};
  Duration worst{};

  /// The fastest loop that would have missed no tick: one is missed by waking half a period late.
  [[nodiscard]] double highest_rate_hz() const { return 0.5 / to_seconds(worst); }
};

/// Of the calling thread, woken each millisecond for `duration`.
WakeUpLatency measure_wake_up_latency(Duration duration);

}  // namespace hil
