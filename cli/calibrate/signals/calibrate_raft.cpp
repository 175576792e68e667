#include <fmt/core.h>

#include "calibration/thrusters/thruster_calibration.h"
#include "calibration/wall/wall_calibration.h"
#include "cli/calibrate/signals/signal_source.h"
#include "cli/commands.h"
#include "hil/files/numerals.h"
#include "rigs/raft/thrusters.h"

namespace hil::cli {
namespace {

class CalibrateWall final : public Command {
 public:
  std::vector<Argument> arguments() override {
    std::vector<Argument> list = source_.scan_arguments();
    list.push_back(
        {"--keep-shape", "Trust the rig's wall, and find only the scanner and the carriage", &options_.keep_shape});
    list.push_back(
        {"--spacing M", "Let the wall take any shape, as polylines with vertices this far apart", &options_.spacing_m});
    return source_.after(list);
  }

  Outcome run(const Context& context) override {
    source_.check("--scans, --poses and --setup", source_.has_tables());
    const bool spacing_is_usable =
        options_.spacing_m.value_or(1.0) >= 0.01 && options_.spacing_m.value_or(1.0) <= 100.0;
    if (!spacing_is_usable) throw InputError({"--spacing"}, "must be from 0.01 to 100 metres");
    if (options_.spacing_m && options_.keep_shape) throw InputError("give --spacing or --keep-shape, not both");
    const Signals signals = source_.acquire(context.registry, {.encoders = true, .scans = true}, {"collect-wall"},
                                            {"scanner", "encoders", "wall"});
    const calibration::WallRecording recording = signals.wall_recording();
    const calibration::WallCalibration result = calibrate_wall(recording, options_);
    return source_.conclude(result.summary, signals, [&](Page& page) { illustrate(page, recording, result); });
  }

 private:
  SignalSource source_;
  calibration::WallOptions options_;
};

calibration::ThrusterRecording thruster_recording(const Signals& signals) {
  const Section& root = signals.required_rig().root();
  const auto believed = rigs::Thrusters::read(root.required_section("thrusters"));
  const double mass_kg = root.number("mass_kg", kPositive);
  calibration::ThrusterRecording recording{
      .carriage = signals.required_carriage(),
      .curve_n = [curve = believed.curve](double pulse_us) { return curve.thrust_n(pulse_us); },
      .dead_band_us = believed.curve.dead_band_us(),
      .lag_s = believed.lag_s,
      .mass = {mass_kg, mass_kg, root.number("inertia_kg_m2", kPositive)}};
  if (signals.log.empty() && signals.pulses.empty()) throw InputError("give --pulses too: what each thruster was sent");
  for (const rigs::Thruster& thruster : believed.layout)
    recording.thrusters.push_back({thruster.name, thruster.wrench_per_newton()});
  for (const auto& [time_s, widths_us] : signals.pulses) {
    if (!widths_us.empty() && widths_us.size() != believed.layout.size()) {
      throw InputError({signals.source}, fmt::format("there are pulses for {} thrusters, and the rig has {}",
                                                     widths_us.size(), believed.layout.size()));
    }
    recording.times_s.push_back(time_s);
    for (std::size_t i = 0; i < believed.layout.size(); ++i) {
      recording.thrusters[i].pulses_us.push_back(widths_us.empty() ? calibration::kNeutralPulseUs : widths_us[i]);
    }
  }
  return recording;
}

class CalibrateThrusters final : public Command {
 public:
  std::vector<Argument> arguments() override {
    return source_.after(
        {{"--pulses FILE", "t, then each thruster's pulse in microseconds, in the layout's order",
          &source_.tables.pulses},
         source_.poses_argument(),
         source_.setup_argument(),
         {"--known-gain N=GAIN", "Thruster N's forward pull on a scale, over its curve's. N is from 0", &known_gain_}});
  }

  Outcome run(const Context& context) override {
    source_.check("--pulses, --poses and --setup", source_.has_tables());
    const std::optional<calibration::KnownGain> known = known_gain();
    const Signals signals =
        source_.acquire(context.registry, {.encoders = true, .pulses = true}, {"collect-thrusters"}, {"encoders"});
    const calibration::ThrusterRecording recording = thruster_recording(signals);
    if (known && known->thruster >= recording.thrusters.size()) {
      throw InputError({"--known-gain"}, fmt::format("the thrusters are 0 to {}; the data can be used again with --log",
                                                     recording.thrusters.size() - 1));
    }
    const calibration::ThrusterCalibration result = calibrate_thrusters(recording, known);
    nlohmann::ordered_json more;
    for (const auto& thruster : recording.thrusters) more["thrusters"].push_back(thruster.name);
    return source_.conclude(result.summary, signals, [&](Page& page) { illustrate(page, recording, result); }, more);
  }

 private:
  [[nodiscard]] std::optional<calibration::KnownGain> known_gain() const {
    if (known_gain_.empty()) return std::nullopt;
    const std::size_t equals = known_gain_.find('=');
    const double index = parse_number(known_gain_.substr(0, equals)).value_or(-1.0);
    const double gain =
        equals == std::string::npos ? 0.0 : parse_number(plain_numeral(known_gain_.substr(equals + 1))).value_or(0.0);
    if (index < 0.0 || index >= kMaxAxes || index != std::floor(index) || gain < 0.1 || gain > 10.0) {
      throw InputError({"--known-gain"}, "must be a thruster's number and a gain from 0.1 to 10, such as 0=0.95");
    }
    return calibration::KnownGain{static_cast<std::size_t>(index), gain};
  }

  SignalSource source_;
  std::string known_gain_;
};

}  // namespace

CommandType calibrate_wall_command() {
  return {"calibrate wall", "The wall's shape, the scanner's pose on the raft, and the carriage's against the wall",
          "hil calibrate wall --rig raft-crooked --out calibration/wall",
          [] { return std::make_unique<CalibrateWall>(); }};
}

CommandType calibrate_thrusters_command() {
  return {"calibrate thrusters", "Gain, dead band and lag of each thruster, with the raft's drag and inertia",
          "hil calibrate thrusters --rig raft-crooked --out calibration/thrusters",
          [] { return std::make_unique<CalibrateThrusters>(); }};
}

}  // namespace hil::cli
