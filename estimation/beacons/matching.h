#pragma once

#include <span>

#include "estimation/beacons/naming.h"

namespace hil::estimation::beacons {

struct Match {
  Names names;
  Eigen::Isometry3d camera_T_target;  ///< The likeliest, given the prediction and these lights.
  double worth = 0.0;                 ///< Twice the log of the odds that these lights are the beacons, and not strays.
  double nis = 0.0;                   ///< Of all the pairs together.
};

/// Pairs lights with the beacons of a target whose pose is predicted, one to one. `covariance` is about the layout's
/// centre.
///
/// The pairs must fit one pose together: each narrows where the next beacon can be. So a reflection is rejected even
/// where it lies nearer to the prediction than its beacon does. It does not allocate.
Match match_lights(const CameraModel& camera, const Layout& layout, std::span<const Light> lights,
                   const Eigen::Isometry3d& predicted, const Matrix6d& covariance, double sigma_px);

}  // namespace hil::estimation::beacons
