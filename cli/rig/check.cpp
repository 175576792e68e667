#include "cli/commands.h"
#include "cli/trials/connect.h"
#include "cli/trials/rig_arguments.h"
#include "hil/base/columns.h"
#include "hil/base/stop_signal.h"
#include "hil/report/escape.h"

namespace hil::cli {
namespace {

constexpr Duration kListening = 2s;
constexpr Duration kTimingWakeUps = 1s;

struct Finding {
  DeviceHealth health;
  std::string fault;  ///< With its remedy. Empty for a sound device.
  std::string watchdog;
};

std::string fault_of(const Device& device, Time now) {
  const DriverStatus& status = device.status();
  const DeviceHealth health = device.health();
  if (!device.ready() || status.samples == 0) return std::string(device.trouble().view());
  const Duration limit = device.config().duration("hold_after_s");
  if (now - status.last_sample > limit || from_seconds(health.longest_gap_s) > limit) {
    return fmt::format("gave no data for {:.1f} s; {}", health.longest_gap_s, device.trouble().view());
  }
  if (health.bad_frames > 2 && health.bad_frames * 20 > health.samples) {
    return fmt::format("{} bad frames beside {} good ones; check the cable and its shielding", health.bad_frames,
                       health.samples);
  }
  return status.watchdog_unsafe ? "its watchdog would not stop it" : "";
}

/// What would keep a trial from moving the rig, such as an open emergency stop.
std::string fault_of(const Rig& rig) {
  return std::string(rig.hazard(nullptr).value_or(rig.not_ready().value_or(Note())).view());
}

Outcome outcome_of(const std::vector<Finding>& findings, bool a_port_failed) {
  Outcome outcome;
  std::vector<std::vector<std::string>> rows{{"device", "state", "rate", "latency", "bad frames", "identity"}};
  std::string remarks;
  nlohmann::ordered_json devices;
  for (const auto& [health, fault, watchdog] : findings) {
    rows.push_back({health.role, fault.empty() ? "ok" : "FAULT", fmt::format("{:.1f} Hz", health.rate_hz),
                    fmt::format("{:.1f} ms", 1e3 * health.latency_s), std::to_string(health.bad_frames),
                    health.identity + (health.simulated ? " (emulated)" : "")});
    if (!fault.empty()) remarks += fmt::format("{}: {}\n", health.role, fault);
    if (!watchdog.empty()) remarks += fmt::format("{}, watchdog: {}\n", health.role, watchdog);
    if (!fault.empty()) outcome.code = a_port_failed ? ExitCode::bad_input : ExitCode::aborted;
    devices[health.role] = {{"ok", fault.empty()},           {"model", health.model},
                            {"identity", health.identity},   {"rate_hz", health.rate_hz},
                            {"latency_s", health.latency_s}, {"bad_frames", health.bad_frames},
                            {"simulated", health.simulated}, {"fault", fault},
                            {"watchdog", watchdog}};
  }
  outcome.json = {{"ok", outcome.code == ExitCode::done}, {"devices", devices}};
  outcome.text = printable(in_columns(rows) + (remarks.empty() ? "" : "\n") + remarks);
  return outcome;
}

/// The machine's part: how punctually a loop is woken, with the rig's `real_time` settings.
void add_machine(Outcome& outcome, const Testbed& testbed) {
  const RealTime real_time(testbed.real_time());
  const WakeUpLatency latency = measure_wake_up_latency(kTimingWakeUps);
  const double rate_hz = 1.0 / to_seconds(testbed.period());
  const double highest_hz = latency.highest_rate_hz();
  const auto us = [](Duration duration) { return 1e6 * to_seconds(duration); };
  outcome.text += fmt::format(
      "\nmachine: {}\nmachine: wake-up latency {:.0f} us median, {:.0f} us at the 99th percentile, {:.0f} us at worst\n"
      "machine: it can hold {:.0f} Hz without a missed tick, and the rig runs at {:g} Hz{}\n",
      real_time.summary(), us(latency.median), us(latency.percentile_99), us(latency.worst), std::floor(highest_hz),
      rate_hz, highest_hz < rate_hz ? ": expect missed ticks" : "");
  for (const std::string& refusal : real_time.refusals()) outcome.text += fmt::format("machine: {}\n", refusal);
  outcome.json["machine"] = {{"real_time_priority", real_time.scheduled()},
                             {"memory_locked", real_time.locked()},
                             {"pinned", real_time.cpu().has_value()},
                             {"wake_up_median_s", to_seconds(latency.median)},
                             {"wake_up_p99_s", to_seconds(latency.percentile_99)},
                             {"wake_up_worst_s", to_seconds(latency.worst)},
                             {"max_rate_hz", highest_hz},
                             {"holds_rig_rate", highest_hz >= rate_hz},
                             {"advice", real_time.refusals()}};
}

class Check final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return rig_arguments_.after({{"RIG", "A shipped rig's name, or a rig file", &rig_, true}});
  }

  Outcome run(const Context& context) override {
    Run run(rig_arguments_.errand(context.registry, rig_, "check", "{kind: wait, duration_s: 1}"), context.registry,
            {.seed = rig_arguments_.seed, .may_move = false});
    const StopSignal signals;
    connect(run, {.may_move = false},
            [&](const Device& device, const std::string& cause) { unopened_[device.role()] = cause; });

    // No supervisor here: it would stop at the first fault, and every device is to get its own finding.
    Testbed& testbed = run.testbed();
    const Time now = listen(run);
    std::vector<Finding> findings;
    for (const Device& device : testbed.devices()) {
      std::string fault = unopened_.contains(device.role()) ? unopened_[device.role()] : fault_of(device, now);
      if (fault.empty() && device.role() == testbed.rig().description().actuator) fault = fault_of(testbed.rig());
      findings.push_back({device.health(), fault, std::string(device.status().watchdog.view())});
      if (!fault.empty() && context.json) warn(device.role() + ": " + fault);
    }
    testbed.close(now);
    while (!testbed.closed() && sense(run) < now + 500ms) {
    }
    if (StopSignal::request()) throw DeviceError(std::string(StopSignal::request()->view()));
    Outcome outcome = outcome_of(findings, !unopened_.empty());
    add_machine(outcome, testbed);
    return outcome;
  }

 private:
  static Time sense(Run& run) {
    const Time now = run.wait().time;
    run.testbed().sense(now);
    return now;
  }

  /// Until a while after every device has either started or failed, or has had its time.
  Time listen(Run& run) const {
    const auto settled = [&](const Device& device) {
      return device.ready() || unopened_.contains(device.role()) ||
             device.status().state == DriverStatus::State::failed;
    };
    Time now = sense(run);
    Time end = now + run.testbed().file().section("safety").duration("startup_s");
    for (; now < end && !StopSignal::request(); now = sense(run)) {
      if (std::ranges::all_of(run.testbed().devices(), settled)) end = std::min(end, now + kListening);
    }
    return now;
  }

  std::string rig_;
  RigArguments rig_arguments_;
  std::map<std::string, std::string> unopened_;
};

}  // namespace

CommandType check_command() {
  return {"check", "Talk to each device of a rig, and move nothing", "hil check my/rig.yaml", std::make_unique<Check>};
}

}  // namespace hil::cli
