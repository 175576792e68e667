#include "estimation/beacons/starts.h"

#include <limits>

#include <Eigen/LU>
#include <Eigen/SVD>

#include "estimation/beacons/three_point.h"

namespace hil::estimation::beacons {
namespace {

/// The rotation that best carries `points` to where `goal(i)` puts them, after a shift.
template <class Goal>
Eigen::Matrix3d best_rotation(Points points, Goal goal) {
  Eigen::Vector3d centre = Eigen::Vector3d::Zero();
  for (const Eigen::Vector3d& point : points) centre += point / static_cast<double>(points.size());
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
  for (std::size_t i = 0; i < points.size(); ++i) moments += goal(i) * (points[i] - centre).transpose();
  const Eigen::JacobiSVD<Eigen::Matrix3d, Eigen::NoQRPreconditioner> svd(moments,
                                                                         Eigen::ComputeFullU | Eigen::ComputeFullV);
  if (svd.info() != Eigen::Success) return Eigen::Matrix3d::Identity();
  Eigen::Matrix3d u = svd.matrixU();
  if (u.determinant() * svd.matrixV().determinant() < 0.0) u.col(2) *= -1.0;
  return u * svd.matrixV().transpose();
}

}  // namespace

Eigen::Isometry3d multi_sensor_start(const Eigen::Vector3d& point, const Eigen::Vector3d& ray, double range_m,
                                     const Eigen::Matrix3d& camera_R_target) {
  Eigen::Isometry3d pose;
  pose.linear() = camera_R_target;
  pose.translation() = range_m * ray - camera_R_target * point;
  return pose;
}

// t = -(sum (I - V))^-1  sum (I - V) R p,  with V = ray ray'
Eigen::Isometry3d placed_on_rays(Points points, Points rays, const Eigen::Matrix3d& camera_R_target) {
  Eigen::Matrix3d across_all = Eigen::Matrix3d::Zero();
  Eigen::Vector3d offsets = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - rays[i] * rays[i].transpose();
    across_all += across;
    offsets += across * (camera_R_target * points[i]);
  }
  Eigen::Isometry3d pose;
  pose.linear() = camera_R_target;
  pose.translation() = -across_all.inverse() * offsets;
  return pose;
}

// Each round drops the beacons onto their rays, and turns the target to fit those feet.
Eigen::Isometry3d orthogonal_iteration(Points points, Points rays, const std::optional<Eigen::Matrix3d>& first) {
  constexpr int kMostRounds = 200;
  Eigen::Isometry3d pose =
      placed_on_rays(points, rays, first ? *first : best_rotation(points, [&](std::size_t i) { return rays[i]; }));
  if (!wide_triangle(points)) return pose;

  const auto foot = [&](std::size_t i) -> Eigen::Vector3d { return rays[i].dot(pose * points[i]) * rays[i]; };
  double last_error = std::numeric_limits<double>::infinity();
  for (int round = 0; round < kMostRounds; ++round) {
    double error = 0.0;
    for (std::size_t i = 0; i < points.size(); ++i) error += (pose * points[i] - foot(i)).squaredNorm();
    if (!(error < (1.0 - 1e-4) * last_error)) break;
    last_error = error;
    pose = placed_on_rays(points, rays, best_rotation(points, foot));
  }
  return pose;
}

}  // namespace hil::estimation::beacons
