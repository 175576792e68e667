#pragma once

#include <vector>

#include "calibration/camera/camera.h"
#include "calibration/poses.h"
#include "hil/log/records.h"

// A camera on an arm that looks at one fixed light. For each sighting at the camera's time t,
//   pixel = lens(camera_T_hand hand_T_world(t + offset) led).
// The arm's motion stands in for a calibration pattern.

namespace hil::calibration {

/// How well a run ties a device's clock to the host's. No fit within the run can see this, so a delay's sigma adds it.
constexpr double kClockTieSigmaS = 2e-4;

struct LedSighting {
  Time time;
  Eigen::Vector2d pixel;
};

struct LedModel {
  estimation::Intrinsics lens;
  Eigen::Isometry3d hand_T_camera = Eigen::Isometry3d::Identity();
  Eigen::Vector3d led_m = Eigen::Vector3d::Zero();
  double offset_s = 0.0;  ///< The hand's clock less the camera's.
};

struct LedRecording {
  std::vector<PoseRecord> hand;  ///< world_T_hand, rising in time.
  std::vector<LedSighting> sightings;
  LedModel believed;  ///< The lens and the mount that the rig ran with.
};

struct LedFit {
  LedModel model;
  PoseStep mount_sigmas = PoseStep::Zero();
  Eigen::Vector3d led_sigmas_m = Eigen::Vector3d::Zero();
  double offset_sigma_s = 0.0;
  Eigen::VectorXd lens_sigmas;
  Calibration::Error error;
  std::vector<PixelResidual> residuals;  ///< Of the sightings that were used,
  std::vector<double> times_s;           ///< and when each was.
  std::size_t strays = 0;
};

enum class LensUse { fitted, held };

/// Throws an UndeterminedError where the sightings are too few, or are not those of one fixed light.
LedFit fit_led(const LedRecording& recording, LensUse lens_use);

void illustrate(Page& page, const LedFit& fit);

}  // namespace hil::calibration
