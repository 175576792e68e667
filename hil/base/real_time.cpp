#include "hil/base/real_time.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "hil/base/clock.h"

namespace hil {
namespace {

std::string how_to_allow(std::string_view limit) {
  return fmt::format("to allow it, add the line 'YOUR_USER - {}' to /etc/security/limits.conf and log in again", limit);
}

/// Grows the stack now, so that no tick has to.
[[gnu::noinline]] void touch_stack() {
  std::array<volatile char, 256U << 10U> pages;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (std::size_t i = 0; i < pages.size(); i += 1024) pages[i] = 0;
}

}  // namespace

RealTime::RealTime(const RealTimeOptions& options)
    : priority_(options.priority),
      previous_policy_(sched_getscheduler(0)),
      previous_slack_ns_(prctl(PR_GET_TIMERSLACK)) {
  sched_getparam(0, &previous_parameters_);
  sched_getaffinity(0, sizeof(previous_cpus_), &previous_cpus_);
  prctl(PR_SET_TIMERSLACK, 1);  // An ordinary thread is otherwise woken up to 50 us late on purpose.
  if (options.lock_memory) lock_memory();
  if (priority_ > 0) schedule();
  // An ordinary thread that is pinned would have to wait for its one CPU.
  if (options.cpu || scheduled_) pin(options.cpu.value_or(sched_getcpu()));
  summary_ =
      fmt::format("{}, on {}, memory {}", scheduled_ ? fmt::format("SCHED_FIFO {}", priority_) : "ordinary priority",
                  cpu_ ? fmt::format("CPU {}", *cpu_) : "any CPU", locked_ ? "locked" : "not locked");
}

void RealTime::schedule() {
  const sched_param parameters{.sched_priority = priority_};
  scheduled_ = sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &parameters) == 0;
  if (!scheduled_) {
    refusals_.push_back(fmt::format("real-time priority {} was refused; {}", priority_, how_to_allow("rtprio 99")));
    return;
  }
  wakefulness_ = open("/dev/cpu_dma_latency", O_WRONLY | O_CLOEXEC);
  const std::int32_t no_latency = 0;
  if (wakefulness_ >= 0) std::ignore = write(wakefulness_, &no_latency, sizeof(no_latency));
}

void RealTime::pin(int cpu) {
  cpu_set_t only{};
  CPU_SET(cpu, &only);
  if (sched_setaffinity(0, sizeof(only), &only) == 0) {
    cpu_ = cpu;
  } else {
    refusals_.push_back(fmt::format("CPU {} does not exist or is not open to this process; see 'lscpu -e'", cpu));
  }
}

void RealTime::lock_memory() {
  touch_stack();
  locked_ = mlockall(MCL_CURRENT) == 0;
  if (!locked_) refusals_.push_back("locking memory was refused; " + how_to_allow("memlock unlimited"));
}

RealTime::~RealTime() {
  // Without privilege, the flag cannot be taken back.
  if (scheduled_) sched_setscheduler(0, previous_policy_ | SCHED_RESET_ON_FORK, &previous_parameters_);
  if (cpu_) sched_setaffinity(0, sizeof(previous_cpus_), &previous_cpus_);
  if (locked_) munlockall();
  if (wakefulness_ >= 0) close(wakefulness_);
  prctl(PR_SET_TIMERSLACK, previous_slack_ns_);
}

void hasten(pthread_t thread, int priority) {
  const sched_param parameters{.sched_priority = priority};
  pthread_setschedparam(thread, SCHED_FIFO, &parameters);
}

WakeUpLatency measure_wake_up_latency(Duration duration) {
  constexpr Duration kPeriod = 1ms;
  std::vector<Duration> lateness(std::max<std::size_t>(duration / kPeriod, 1));
  RealClock clock;
  for (Duration& late : lateness) {
    const Time due = clock.now() + kPeriod;
    while (clock.now() < due) clock.sleep_until(due);
    late = std::max(clock.now() - due, Duration(1));
  }
  std::ranges::sort(lateness);
  return {lateness[lateness.size() / 2], lateness[lateness.size() * 99 / 100], lateness.back()};
}

}  // namespace hil
