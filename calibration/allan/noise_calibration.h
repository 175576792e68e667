#pragma once

#include <string>
#include <vector>

#include "calibration/allan/allan.h"
#include "calibration/result.h"

namespace hil::calibration {

/// One column of a recording at rest.
struct NoiseChannel {
  enum class Sensor { unknown, gyro, accelerometer };

  std::string name;
  std::vector<double> samples;
  Sensor sensor = Sensor::unknown;  ///< One that is known is in SI units.
};

struct NoiseRecording {
  std::vector<NoiseChannel> channels;  ///< All of one length.
  double rate_hz = 0.0;
};

struct NoiseCalibration {
  Calibration summary;
  std::vector<NoiseFit> fits;  ///< For each channel; none where the recording is too short.
  std::string kalibr_file;     ///< Empty where no channel is of a known sensor.
};

/// Tells gyros from accelerometers among the channels that are unknown, by gravity. Gives warnings.
std::vector<std::string> recognise_sensors(std::vector<NoiseChannel>& channels);

NoiseCalibration calibrate_noise(const NoiseRecording& recording);

void illustrate(Page& page, const NoiseRecording& recording, const NoiseCalibration& result);

}  // namespace hil::calibration
