#pragma once

#include <optional>

#include "calibration/imu/imu_fit.h"
#include "calibration/result.h"

namespace hil::calibration {

struct ImuCalibration {
  Calibration summary;
  ImuGuess guess;
  ImuObservations seen;
  ImuFit fit;
};

/// Bias, scale and misalignment of both sensors, and on an arm the IMU's mount. Throws an InputError for wrong units
/// or clocks.
ImuCalibration calibrate_imu(const ImuRecording& recording);

/// How a camera is turned on the tool, by its own sightings.
struct SeenCamera {
  Eigen::Matrix3d tool_R_camera;
  Eigen::Vector3d sigmas_rad;  ///< About the tool's axes.
};

/// Adds the IMU's rotation to an arm's camera: by what the camera saw if that shows how it is turned, and otherwise by
/// the `believed` tool_R_camera.
void add_rotation_to_camera(ImuCalibration& result, const Eigen::Matrix3d& believed,
                            const std::optional<SeenCamera>& seen);

void illustrate(Page& page, const ImuRecording& recording, const ImuCalibration& result);

}  // namespace hil::calibration
