#include "tests/estimation/beacons/scene.h"

#include "estimation/geometry/angles.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::test::beacons {

CameraModel paper_camera() {
  return CameraModel({.width_px = 1616, .height_px = 1232, .fx_px = 860, .fy_px = 860, .cx_px = 808, .cy_px = 616});
}

CameraModel fisheye_camera() {
  return CameraModel({.lens = Intrinsics::Lens::fisheye,
                      .fx_px = 450,
                      .fy_px = 452,
                      .cx_px = 808,
                      .cy_px = 616,
                      .distortion = {-0.02, 0.001}});
}

Layout layout_of(const std::vector<Eigen::Vector3d>& positions_m) {
  std::vector<Beacon> beacons;
  beacons.reserve(positions_m.size());
  for (const Eigen::Vector3d& position_m : positions_m) beacons.push_back({.position_m = position_m});
  return Layout(beacons);
}

Layout hull_layout(std::size_t count) {
  std::vector<Eigen::Vector3d> positions_m{{-0.30, 0.02, 0.00}, {0.31, 0.11, 0.05},  {0.05, -0.21, -0.16},
                                           {-0.12, 0.19, 0.24}, {0.17, -0.07, 0.21}, {-0.19, -0.15, 0.08}};
  positions_m.resize(count);
  return layout_of(positions_m);
}

Layout square_layout(double side_m) {
  const double h = 0.5 * side_m;
  return layout_of({{-h, -h, 0}, {h, -h, 0}, {h, h, 0}, {-h, h, 0}});
}

Eigen::Isometry3d pose_of(const Eigen::Vector3d& position_m, const Eigen::Vector3d& rotation_rad) {
  Eigen::Isometry3d pose;
  pose.linear() = rotation_by(rotation_rad);
  pose.translation() = position_m;
  return pose;
}

Eigen::Vector3d normal_vector(Random& random, double sigma) {
  return {random.normal(sigma), random.normal(sigma), random.normal(sigma)};
}

double angle_between_deg(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) {
  return degrees(pose_error(a, b).tail<3>().norm());
}

double distance_between_m(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) {
  return pose_error(a, b).head<3>().norm();
}

std::vector<Light> lights_of(const CameraModel& camera, const Layout& layout, const Eigen::Isometry3d& camera_T_target,
                             double sigma_px, Random& random) {
  std::vector<Light> lights;
  for (const Beacon& beacon : layout.beacons()) {
    const Eigen::Vector2d noise{random.normal(sigma_px), random.normal(sigma_px)};
    lights.push_back({.pixel = camera.project(camera_T_target * beacon.position_m).value() + noise});
  }
  return lights;
}

std::vector<Light> with_names(std::vector<Light> lights) {
  for (std::size_t i = 0; i < lights.size(); ++i) lights[i].name = static_cast<int>(i);
  return lights;
}

std::vector<Sighting> sightings_in_order(const Layout& layout, const std::vector<Light>& lights) {
  std::vector<Sighting> sightings;
  sightings.reserve(lights.size());
  for (std::size_t i = 0; i < lights.size(); ++i) sightings.push_back({layout[i].position_m, lights[i].pixel});
  return sightings;
}

}  // namespace hil::test::beacons
