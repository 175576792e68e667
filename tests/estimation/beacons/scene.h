#pragma once

#include <vector>

#include "estimation/beacons/pose.h"
#include "hil/base/random.h"

namespace hil::test::beacons {

using namespace estimation;
using namespace estimation::beacons;

/// The paper's camera, or a fisheye of the same size.
CameraModel paper_camera();
CameraModel fisheye_camera();

Layout layout_of(const std::vector<Eigen::Vector3d>& positions_m);
/// The first `count` of six beacons, 0.6 m across, with no symmetry and not in a plane.
Layout hull_layout(std::size_t count = 6);
Layout square_layout(double side_m);

Eigen::Isometry3d pose_of(const Eigen::Vector3d& position_m, const Eigen::Vector3d& rotation_rad);
Eigen::Vector3d normal_vector(Random& random, double sigma);
double angle_between_deg(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b);
double distance_between_m(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b);

/// A light for each beacon, in their order, with no names.
std::vector<Light> lights_of(const CameraModel& camera, const Layout& layout, const Eigen::Isometry3d& camera_T_target,
                             double sigma_px, Random& random);
std::vector<Light> with_names(std::vector<Light> lights);
std::vector<Sighting> sightings_in_order(const Layout& layout, const std::vector<Light>& lights);

}  // namespace hil::test::beacons
