#pragma once

#include <optional>
#include <string>
#include <vector>

#include "calibration/hand_eye/led_fit.h"
#include "calibration/result.h"
#include "calibration/signals/encoder_track.h"
#include "calibration/wall/wall_recording.h"
#include "hil/report/figures.h"

namespace hil::calibration {

/// How much later a sensor's stamps are than the encoders'.
struct SensorDelay {
  std::string role;
  double delay_s = 0.0;
  double sigma_s = 0.0;  ///< Infinite where nothing could be fitted.
  std::string remedy;    ///< For when the data leave it open.
  std::optional<Calibration::Error> error;
  Plot residuals;
  std::optional<double> latency_s;  ///< That the stamps were made with, where a rig file says.
};

// Each fits whatever else the sensor's readings depend on, so none needs another calibration first.
SensorDelay gyro_delay(const EncoderTrack& track, const TimeSeries& gyro);
SensorDelay scanner_delay(const WallRecording& recording);
SensorDelay camera_delay(const LedRecording& recording);
/// For a camera that has seen how the rig turns, as a gyro would.
SensorDelay camera_delay(const EncoderTrack& track, const TimeSeries& turn_rates);

/// The device that gives the encoders' readings.
struct DelayReference {
  std::string role;
  double latency_s = 0.0;
};

/// Sets each sensor's `latency_s`. None can be negative, so the encoders' own is raised if they are the slower.
Calibration calibrate_latency(const std::vector<SensorDelay>& sensors, const std::optional<DelayReference>& encoders);

void illustrate(Page& page, const std::vector<SensorDelay>& sensors);

}  // namespace hil::calibration
