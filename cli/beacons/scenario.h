#pragma once

#include <vector>

#include "estimation/beacons/pose.h"
#include "hil/base/random.h"

// The simulation in section 5 of Gracias, Bosch and Karim.

namespace hil::cli::beacons {

using namespace estimation::beacons;

struct Setting {
  std::size_t beacons = 4;
  double sigma_px = 2.0;
  double distance_m = 9.0;
  double sigma_range_m = 0.3;
  double sigma_attitude_deg = 5.0;

  bool operator==(const Setting&) const = default;
};

/// One random vehicle in one random pose, and what each sensor makes of it.
struct Draw {
  Eigen::Isometry3d camera_T_target;
  std::vector<Sighting> sightings;
  Aids aids;
};

estimation::CameraModel scenario_camera();
Draw draw_scenario(const estimation::CameraModel& camera, const Setting& setting, Random& random);

}  // namespace hil::cli::beacons
