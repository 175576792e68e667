#pragma once

#include <vector>

#include "calibration/placement/hull.h"
#include "estimation/beacons/pose.h"
#include "estimation/geometry/angles.h"

// How a hull's beacons are looked at. The fallbacks are those of Gracias, Bosch and Karim, "Pose Estimation for
// Underwater Vehicles using Light Beacons". The hull's frame is its mesh's.

namespace hil::calibration::placement {

using estimation::beacons::Beacon;

/// A pose needs this many beacons in view.
constexpr std::size_t kBeaconsForAPose = 4;

/// camera_R_hull = camera_R_level Rz(yaw) Ry(pitch) Rx(roll) vehicle_R_hull, where the vehicle's x is forward, its y to
/// starboard and its z down.
struct PoseRange {
  /// Of the hull's origin, in the camera's frame.
  Eigen::AlignedBox3d position_m{Eigen::Vector3d(-5.0, -5.0, 6.0), Eigen::Vector3d(5.0, 5.0, 11.0)};
  /// Roll, pitch and yaw.
  Eigen::AlignedBox3d attitude_deg{Eigen::Vector3d(-10.0, -10.0, -90.0), Eigen::Vector3d(10.0, 10.0, 90.0)};
  Eigen::Matrix3d camera_R_level = Eigen::Matrix3d::Identity();  ///< The identity looks down from above.
  Eigen::Matrix3d vehicle_R_hull = Eigen::Matrix3d::Identity();
};

struct SceneOptions {
  PoseRange poses;
  Eigen::Vector3d origin_m = Eigen::Vector3d::Zero();  ///< The point of the hull whose position is wanted.
  /// Without a size its picture has no edge, like that of the paper's panoramic camera.
  estimation::Intrinsics camera{.fx_px = 860.0, .fy_px = 860.0};
  double sigma_px = std::numbers::sqrt3;
  double beam_rad = std::numbers::pi;  ///< From edge to edge, round the surface's normal.
  bool occlusion = true;
};

/// One pose of the hull before the camera.
struct View {
  Eigen::Isometry3d camera_T_origin;
  Eigen::Vector3d camera_m;  ///< In the hull's frame.
};

class Scene {
 public:
  /// The hull must outlive the scene.
  Scene(const Hull& hull, const SceneOptions& options) : hull_(&hull), options_(options), camera_(options.camera) {}

  [[nodiscard]] const Hull& hull() const { return *hull_; }
  [[nodiscard]] const SceneOptions& options() const { return options_; }
  [[nodiscard]] const estimation::CameraModel& camera() const { return camera_; }

  /// Evenly over the poses whose origin is in the picture, but for each coordinate lying at an end of its range with
  /// the chance `at_ends`. Throws an InputError where hardly any is in the picture.
  [[nodiscard]] std::vector<View> draw_views(std::size_t count, Random& random, double at_ends = 0.0) const;

  [[nodiscard]] Beacon beacon_at(const Site& site) const;
  /// The same site, facing open water; on a sheet, which has two such sides, the camera. Nothing for a buried one.
  [[nodiscard]] std::optional<Site> facing_out(const Site& site) const;
  /// False where every beacon is seen in every view.
  [[nodiscard]] bool hides_anything() const;
  [[nodiscard]] bool sees(const View& view, const Beacon& beacon) const;
  /// What the beacon's pixel tells of the pose, if it is seen.
  [[nodiscard]] estimation::Matrix6d information(const View& view, const Beacon& beacon) const;

 private:
  const Hull* hull_;
  SceneOptions options_;
  estimation::CameraModel camera_;
};

/// Of the one-sigma ellipsoid of the position, with the attitude unknown too. Infinite where the pose is left open.
double position_volume_m3(estimation::Matrix6d information);

}  // namespace hil::calibration::placement
