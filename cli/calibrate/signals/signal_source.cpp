#include "cli/calibrate/signals/signal_source.h"

#include <fmt/core.h>

#include "cli/calibrate/conclusion.h"

namespace hil::cli {
namespace {

void require_parts(const BelievedRig& rig, const std::vector<std::string>& parts) {
  for (const std::string& part : parts) {
    if (rig.has(part) || (part == "wall" && rig.root().has(part))) continue;
    rig.root().fail("devices", fmt::format("this calibration needs '{}', and the rig has none", part));
  }
}

}  // namespace

Argument SignalSource::poses_argument() {
  return {"--poses FILE", "Where the rig was, by its encoders: t x y z qx qy qz qw", &tables.poses};
}

Argument SignalSource::setup_argument() {
  return {"--setup RIG", "The rig file that the tables were recorded on. It is only read", &tables.setup};
}

std::vector<Argument> SignalSource::scan_arguments() {
  return {{"--scans FILE", "A CARMEN log, or an MCAP file with LaserScan messages", &tables.scans},
          {"--topic NAME", "Which scans, where that file has several topics of them", &tables.scan_topic},
          poses_argument(),
          setup_argument()};
}

bool SignalSource::has_tables() const {
  const auto& [accel, gyro, poses, scans, scan_topic, pulses, setup] = tables;
  return std::ranges::any_of(std::array{&accel, &gyro, &poses, &scans, &scan_topic, &pulses, &setup},
                             [](const std::string* text) { return !text->empty(); });
}

Signals SignalSource::acquire(const Registry& registry, const WantedSignals& wanted, const Trials& trials,
                              const std::vector<std::string>& needed) {
  if (!given_log().empty()) {
    Signals signals = read_logged_signals(given_log(), registry, wanted);
    require_parts(*signals.rig, needed);
    return signals;
  }
  if (!on_rig()) return read_signal_tables(tables, registry);
  const BelievedRig rig = believed_rig(registry);
  const std::string& trial = rig.is_arm() ? trials.on_arm : trials.on_raft;
  if (trial.empty()) throw InputError({"--rig"}, "this calibration is for a raft, and that rig is an arm");
  require_parts(rig, needed);
  return read_logged_signals(collect(registry, trial, trials.changes), registry, wanted);
}

Signals SignalSource::acquire_imu_at_rest(const Registry& registry, double duration_s) {
  if (!on_rig()) return acquire(registry, {.imu = true}, {}, {"imu"});
  require_parts(believed_rig(registry), {"imu"});
  return read_logged_signals(record(registry, duration_s), registry, {.imu = true});
}

Outcome SignalSource::conclude(calibration::Calibration summary, const Signals& signals,
                               const std::function<void(Page&)>& illustrate, const nlohmann::ordered_json& more) {
  summary.source = signals.source;
  summary.simulated = !signals.log.empty() && signals.rig->simulated();
  summary.warnings.insert(summary.warnings.begin(), signals.warnings.begin(), signals.warnings.end());
  return cli::conclude(summary, folder(), illustrate, more);
}

}  // namespace hil::cli
