#include <fmt/core.h>

#include "calibration/latency/latency.h"
#include "cli/calibrate/arm/arm_log.h"
#include "cli/calibrate/signals/camera_turns.h"
#include "cli/calibrate/signals/signal_source.h"
#include "cli/commands.h"

namespace hil::cli {
namespace {

constexpr std::string_view kWhatIsTimed =
    "that takes an IMU, a scanner with a wall, a camera on an arm, or one on a raft that sees the floor or a target at "
    "rest";

/// Before the rig moves.
void require_sensor_to_time(const BelievedRig& rig) {
  const bool sees_wall = rig.has("scanner") && rig.root().has("wall");
  if (rig.has("imu") || sees_wall || camera_sees_turns(rig) || (rig.is_arm() && rig.has("camera"))) return;
  rig.root().fail("devices", fmt::format("this rig has no sensor to time; {}", kWhatIsTimed));
}

std::optional<double> believed_latency_s(const Signals& signals, const std::string& role) {
  if (!signals.rig || !signals.rig->device(role).has("latency_s")) return std::nullopt;
  return signals.rig->device(role).number("latency_s");
}

std::optional<calibration::DelayReference> delay_reference(const Signals& signals) {
  for (const char* role : {"encoders", "arm"}) {
    if (const auto latency_s = believed_latency_s(signals, role)) return {{role, *latency_s}};
  }
  return std::nullopt;
}

std::vector<calibration::SensorDelay> sensor_delays(const Signals& signals) {
  const bool logged = !signals.log.empty();
  const bool on_arm = logged && signals.rig->is_arm();
  if (!on_arm) (void)signals.required_carriage();
  std::vector<calibration::SensorDelay> sensors;
  if (!signals.ranges.readings().empty() && (!logged || signals.rig->root().has("wall")))
    sensors.push_back(scanner_delay(signals.wall_recording()));
  if (!signals.gyro.empty()) sensors.push_back(gyro_delay(signals.track, signals.gyro));
  if (on_arm && signals.rig->has("camera")) sensors.push_back(camera_delay(read_arm_log(signals.log).led));
  if (logged && camera_sees_turns(*signals.rig)) {
    if (const auto rates = camera_turn_rates(signals); !rates.empty())
      sensors.push_back(camera_delay(signals.track, rates));
  }
  if (sensors.empty()) {
    throw InputError(logged ? fmt::format("{}: holds no sensor to time; {}", signals.source, kWhatIsTimed)
                            : "give --gyro or --scans too: the sensor to time");
  }
  for (calibration::SensorDelay& sensor : sensors) sensor.latency_s = believed_latency_s(signals, sensor.role);
  return sensors;
}

void warn_of_untimed(const BelievedRig& rig, const std::vector<calibration::SensorDelay>& sensors,
                     std::vector<std::string>& warnings) {
  for (const std::string& role : rig.root().section("devices").keys()) {
    if (role.ends_with("encoders") || role == "arm" || role == "thrusters" || !rig.has(role)) continue;
    if (std::ranges::count(sensors, role, &calibration::SensorDelay::role) > 0) continue;
    warnings.push_back(fmt::format("'{}' is not timed; {}", role, kWhatIsTimed));
  }
}

class CalibrateLatency final : public Command {
 public:
  std::vector<Argument> arguments() override {
    std::vector<Argument> list = source_.scan_arguments();
    list.insert(list.begin(), {"--gyro FILE", "A gyro, in any unit and any attitude: t x y z", &source_.tables.gyro});
    return source_.after(list);
  }

  Outcome run(const Context& context) override {
    source_.check("--poses with --gyro or --scans", source_.has_tables());
    SignalSource::Trials trials{"collect-wall", "collect-latency-arm"};
    if (source_.on_rig()) {
      const BelievedRig rig = source_.believed_rig(context.registry);
      require_sensor_to_time(rig);
      trials.changes = changes_for_camera_turns(rig);
    }
    const Signals signals =
        source_.acquire(context.registry, {.imu = true, .encoders = true, .scans = true}, trials, {});
    const std::vector<calibration::SensorDelay> sensors = sensor_delays(signals);
    const std::optional<calibration::DelayReference> reference = delay_reference(signals);
    calibration::Calibration summary = calibrate_latency(sensors, reference);
    if (!signals.log.empty()) warn_of_untimed(*signals.rig, sensors, summary.warnings);
    if (!reference)
      summary.warnings.emplace_back(
          "a delay adds to the latency that the stamps were made with, so the file sets no key without the rig as "
          "--setup");
    return source_.conclude(summary, signals, [&](Page& page) { illustrate(page, sensors); });
  }

 private:
  SignalSource source_;
};

}  // namespace

CommandType calibrate_latency_command() {
  return {"calibrate latency", "Each sensor's delay against the encoders",
          "hil calibrate latency --rig raft-crooked --out calibration/latency",
          [] { return std::make_unique<CalibrateLatency>(); }};
}

}  // namespace hil::cli
