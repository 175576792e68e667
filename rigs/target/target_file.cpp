#include "rigs/target/target_file.h"

#include <algorithm>

#include "estimation/geometry/planar.h"
#include "hil/config/planar_pose.h"
#include "rigs/arm/placement.h"

namespace hil::rigs {

BeaconTarget read_beacon_target(const Section& target) {
  constexpr std::size_t kMostBeacons = 16;
  BeaconTarget known{.modem_m = read_vector_or_zero(target, "modem_m"),
                     .contact_m = target.number("contact_m", 0.5, {0.0, 100.0}),
                     .beacons_origin = target.origin("beacons_m")};
  for (const std::vector<double>& row : target.rows("beacons_m", 3, {-100.0, 100.0})) {
    known.beacons_m.emplace_back(row.data());
  }
  if (known.beacons_m.size() > kMostBeacons) {
    target.fail("beacons_m", fmt::format("a target may have {} beacons at most", kMostBeacons));
  }
  return known;
}

TargetPlace read_target_start(const Section& target) {
  const Section start = target.required_section("start");
  const estimation::Pose2 pose = read_planar_pose(start);
  return {pose.position.x(), pose.position.y(), start.number("z_m", 0.0, {-1e4, 1e4}), pose.yaw};
}

Eigen::Isometry3d pose_of(const TargetPlace& place) {
  Eigen::Isometry3d pose = estimation::in_space({place.head<2>(), place.w()});
  pose.translation().z() = place.z();
  return pose;
}

std::vector<Eigen::Index> target_coordinates(const Section& encoders) {
  constexpr std::array<std::string_view, 4> kNames{"x", "y", "z", "yaw"};
  const Section axes = encoders.section("axes");
  std::vector<Eigen::Index> coordinates;
  for (const std::string& name : axes.keys()) {
    const auto* const found = std::ranges::find(kNames, name);
    if (found == kNames.end()) axes.fail(name, "an axis of the target's encoders must be 'x', 'y', 'z' or 'yaw'");
    coordinates.push_back(found - kNames.begin());
  }
  return coordinates;
}

Eigen::Isometry3d level_camera(const estimation::Pose2& body_T_mount) {
  Eigen::Isometry3d mount_T_camera = Eigen::Isometry3d::Identity();
  mount_T_camera.linear() << -Eigen::Vector3d::UnitY(), -Eigen::Vector3d::UnitZ(), Eigen::Vector3d::UnitX();
  return estimation::in_space(body_T_mount) * mount_T_camera;
}

}  // namespace hil::rigs
