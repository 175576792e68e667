#include "hil/base/real_time.h"

#include <thread>

#include <doctest/doctest.h>

namespace hil {
namespace {

int policy() { return sched_getscheduler(0) & ~SCHED_RESET_ON_FORK; }

int cpus_allowed() {
  cpu_set_t cpus{};
  sched_getaffinity(0, sizeof(cpus), &cpus);
  return CPU_COUNT(&cpus);
}

TEST_CASE("what is granted is in force and is given back; what is refused comes with its remedy") {
  const int cpus_before = cpus_allowed();
  {
    const RealTime real_time({.priority = 7, .lock_memory = false});
    CHECK(policy() == (real_time.scheduled() ? SCHED_FIFO : SCHED_OTHER));
    CHECK(cpus_allowed() == (real_time.scheduled() ? 1 : cpus_before));
    REQUIRE(real_time.refusals().size() == (real_time.scheduled() ? 0 : 1));
    CHECK(real_time.summary().starts_with(real_time.scheduled() ? "SCHED_FIFO 7, on CPU" : "ordinary priority"));
    int policy_of_child = -1;
    std::thread([&] { policy_of_child = policy(); }).join();
    CHECK(policy_of_child == SCHED_OTHER);
  }
  CHECK(policy() == SCHED_OTHER);
  CHECK(cpus_allowed() == cpus_before);
}

TEST_CASE("priority 0 asks for nothing, and a CPU that is not there is named") {
  CHECK(RealTime({.priority = 0, .lock_memory = false}).summary() ==
        "ordinary priority, on any CPU, memory not locked");
  const RealTime real_time({.priority = 0, .cpu = CPU_SETSIZE - 1, .lock_memory = false});
  REQUIRE(real_time.refusals().size() == 1);
  CHECK(real_time.refusals().front().starts_with("CPU 1023 does not exist"));
}

TEST_CASE("the highest rate is the one whose half period is the worst latency") {
  CHECK(WakeUpLatency{.worst = 250us}.highest_rate_hz() == doctest::Approx(2000.0));
  const WakeUpLatency latency = measure_wake_up_latency(20ms);
  CHECK(latency.median > Duration::zero());
  CHECK(latency.median <= latency.percentile_99);
  CHECK(latency.percentile_99 <= latency.worst);
}

}  // namespace
}  // namespace hil
