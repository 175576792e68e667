#pragma once

#include <limits>
#include <optional>
#include <span>

#include "estimation/beacons/pose.h"
#include "estimation/geometry/angles.h"

namespace hil::estimation::beacons {

/// With a sigma of more than this, an error of 45 degrees is within three.
constexpr double kLooseAttitudeRad = radians(15.0);

/// The derivative of a pixel by the pose's error, from its derivative by the point. `arm_m` leads to the beacon from
/// the point about which the pose turns, along the camera's axes.
inline Eigen::Matrix<double, 2, 6> pixel_by_pose(const CameraModel::Jacobian& by_point, const Eigen::Vector3d& arm_m) {
  Eigen::Matrix<double, 2, 6> jacobian;
  jacobian.leftCols<3>() = by_point;
  for (int row = 0; row < 2; ++row) jacobian.block<1, 3>(row, 3) = arm_m.cross(by_point.row(row).transpose());
  return jacobian;
}

/// The distance between a range's transducers, and its derivative by the pose's error about `pivot_m` of the target.
struct PredictedRange {
  PredictedRange(const Range& range, const Eigen::Isometry3d& camera_T_target, const Eigen::Vector3d& pivot_m);

  double range_m;
  Vector6d by_pose;
};

/// The covariance of a pose's error about a point that lies `arm_m` on from the one that it was about.
Matrix6d moved_covariance(const Matrix6d& covariance, const Eigen::Vector3d& arm_m);

/// The root of the largest eigenvalue, to within a few percent.
double largest_sigma(const Eigen::Matrix3d& covariance);

/// The cosine of the angle between two attitudes.
inline double cos_between(const Eigen::Matrix3d& a, const Eigen::Matrix3d& b) {
  return 0.5 * (a.cwiseProduct(b).sum() - 1.0);
}

/// The paper's cost, its equation 9:  sum |pixel error / sigma|^2 + (range error / sigma)^2 + |log(R R~') / sigma|^2.
/// It keeps references to its arguments, of which there must be at least one sighting.
class PoseCost {
 public:
  struct Minimum {
    PoseFit fit;
    Matrix6d information;  ///< Of the error about `centre_m()`.
  };

  PoseCost(const CameraModel& camera, std::span<const Sighting> sightings, const Aids& aids, double sigma_px);

  /// Infinite where a beacon has no pixel.
  [[nodiscard]] double at(const Eigen::Isometry3d& camera_T_target) const;

  /// The minimum that lies downhill from `start`. Nothing where it cannot come below `hopeless`, or is one of `known`.
  [[nodiscard]] std::optional<Minimum> descend(const Eigen::Isometry3d& start,
                                               double hopeless = std::numeric_limits<double>::infinity(),
                                               std::span<const Minimum> known = {}) const;

  /// The pose with the beacons' plane tilted the other way about the line of sight. From afar it looks the same.
  [[nodiscard]] Eigen::Isometry3d mirrored(const Eigen::Isometry3d& camera_T_target) const;

  /// Of the sighted beacons, in the target's frame.
  [[nodiscard]] const Eigen::Vector3d& centre_m() const { return centre_m_; }

 private:
  struct Expansion;

  void expand(const Eigen::Isometry3d& pose, Expansion& about) const;
  [[nodiscard]] Eigen::Isometry3d stepped(const Eigen::Isometry3d& pose, const Vector6d& step) const;
  [[nodiscard]] bool is_at(const Eigen::Isometry3d& pose, const Minimum& minimum) const;

  const CameraModel& camera_;
  std::span<const Sighting> sightings_;
  const Aids& aids_;
  double per_px_;
  Eigen::Vector3d centre_m_ = Eigen::Vector3d::Zero();
};

}  // namespace hil::estimation::beacons
