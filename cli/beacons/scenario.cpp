#include "cli/beacons/scenario.h"

#include "estimation/geometry/angles.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::cli::beacons {

estimation::CameraModel scenario_camera() {
  return estimation::CameraModel(
      {.width_px = 1616, .height_px = 1232, .fx_px = 860.0, .fy_px = 860.0, .cx_px = 807.5, .cy_px = 615.5});
}

// The poses are the typical ones of the paper's section 4, moved along the line of sight to the setting's distance.
Draw draw_scenario(const estimation::CameraModel& camera, const Setting& setting, Random& random) {
  using Eigen::Vector3d;
  using estimation::radians;
  using estimation::rotation_by;
  const Vector3d tilt{radians(random.uniform(-10.0, 10.0)), radians(random.uniform(-10.0, 10.0)), 0.0};
  const Vector3d yaw{0.0, 0.0, radians(random.uniform(-90.0, 90.0))};
  Vector3d sight;
  do {
    sight = Vector3d{random.uniform(-5.0, 5.0), random.uniform(-5.0, 5.0), random.uniform(6.0, 11.0)};
  } while (!camera.in_picture(camera.project(sight).value()));
  Draw draw;
  Eigen::Isometry3d& truth = draw.camera_T_target;
  truth.linear() = rotation_by(yaw) * rotation_by(tilt);
  truth.translation() = setting.distance_m * sight.normalized();

  const double sigma_rad = radians(setting.sigma_attitude_deg);
  const Vector3d turn{random.normal(sigma_rad), random.normal(sigma_rad), random.normal(sigma_rad)};
  draw.aids.attitude = {rotation_by(turn) * truth.linear(), sigma_rad};
  draw.aids.range = {setting.distance_m + random.normal(setting.sigma_range_m), setting.sigma_range_m};
  while (draw.sightings.size() < setting.beacons) {
    const Vector3d beacon_m{random.uniform(-0.5, 0.5), random.uniform(-0.25, 0.25), random.uniform(-0.25, 0.25)};
    const Eigen::Vector2d noise{random.normal(setting.sigma_px), random.normal(setting.sigma_px)};
    draw.sightings.push_back({beacon_m, camera.project(truth * beacon_m).value() + noise});
  }
  return draw;
}

}  // namespace hil::cli::beacons
