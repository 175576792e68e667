// The estimators without the controller: where is a light that a camera saw while it slid 20 cm sideways?

#include <iostream>

#include "estimation/feature/locate_feature.h"

int main() {
  using namespace hil::estimation;
  const CameraModel camera({.fx_px = 800, .fy_px = 800, .cx_px = 320, .cy_px = 240});
  const Eigen::Vector3d light_m(0.05, -0.02, 0.6);

  std::vector<Bearing> bearings;
  for (int step = -20; step <= 20; ++step) {
    const Eigen::Isometry3d world_T_camera(Eigen::Translation3d(0.005 * step, 0.0, 0.0));
    const Eigen::Vector2d pixel = camera.project(world_T_camera.inverse() * light_m)->array().round();
    bearings.push_back(*bearing_of(camera, world_T_camera, pixel));
  }

  const FeatureSummary summary = locate_feature(bearings, {});
  if (!summary.estimate) return 1;
  std::cout << summary.estimate->position_m.transpose() << '\n';
  return 0;
}
