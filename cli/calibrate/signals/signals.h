#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "calibration/signals/encoder_track.h"
#include "calibration/wall/wall_recording.h"
#include "cli/calibrate/believed_rig.h"
#include "hil/device/samples.h"

namespace hil::cli {

/// What devices sent and were sent, on one clock, from a log or from tables.
struct Signals {
  struct Pulses {
    double time_s = 0.0;
    AxisValues widths_us;  ///< None for neutral.
  };

  std::string source;
  std::filesystem::path log;         ///< Empty for tables.
  std::unique_ptr<BelievedRig> rig;  ///< Null for tables without a rig file.
  bool driven = false;               ///< The log is of a run that could move the rig.

  calibration::TimeSeries accel;  ///< With the rig's correction taken out again.
  calibration::TimeSeries gyro;
  calibration::EncoderTrack track;
  calibration::TimeSeries carriage;  ///< x, y and yaw in the carriage's frame. Empty for an arm's log.
  calibration::RangeSample ranges;
  std::vector<Pulses> pulses;
  std::vector<std::string> warnings;

  /// These throw an InputError that says what is missing.
  [[nodiscard]] const BelievedRig& required_rig() const;
  [[nodiscard]] const calibration::TimeSeries& required_carriage() const;
  [[nodiscard]] calibration::WallRecording wall_recording() const;
};

/// What is worth the time and memory to read.
struct WantedSignals {
  bool imu = false;
  bool encoders = false;
  bool scans = false;
  bool pulses = false;
};

Signals read_logged_signals(const std::filesystem::path& log, const Registry& registry, const WantedSignals& wanted);

/// The paths of those that are given.
struct SignalTables {
  std::string accel;
  std::string gyro;
  std::string poses;
  std::string scans;
  std::string scan_topic;
  std::string pulses;
  std::string setup;  ///< A rig.
};

Signals read_signal_tables(const SignalTables& tables, const Registry& registry);

}  // namespace hil::cli
