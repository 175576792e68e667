#include "estimation/beacons/pose_cost.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "estimation/geometry/rotation_vector.h"

namespace hil::estimation::beacons {
namespace {

/// Solves A x = b by A = L D L'; false unless A is positive definite. Unrolled, it takes a third of Eigen's time.
bool solve_positive(Matrix6d a, Vector6d& b) {
  Vector6d per_pivot;
#pragma GCC unroll 6
  for (int k = 0; k < 6; ++k) {
    if (!(a(k, k) > 0.0)) return false;
    per_pivot[k] = 1.0 / a(k, k);
#pragma GCC unroll 6
    for (int j = k + 1; j < 6; ++j) {
      const double factor = a(j, k) * per_pivot[k];
      b[j] -= factor * b[k];
#pragma GCC unroll 6
      for (int i = j; i < 6; ++i) a(i, j) -= factor * a(i, k);
    }
  }
#pragma GCC unroll 6
  for (int k = 5; k >= 0; --k) {
#pragma GCC unroll 6
    for (int i = k + 1; i < 6; ++i) b[k] -= a(i, k) * b[i];
    b[k] *= per_pivot[k];
  }
  return true;
}

/// The direction in which points spread least. It dominates the adjugate of their scatter, and more so its powers.
Eigen::Vector3d thinnest_direction(const Eigen::Matrix3d& scatter) {
  Eigen::Matrix3d power;
  for (int i = 0; i < 3; ++i) power.col(i) = scatter.col((i + 1) % 3).cross(scatter.col((i + 2) % 3));
  for (int i = 0; i < 3; ++i) power = (power * power / power.squaredNorm()).eval();
  Eigen::Index column = 0;
  power.diagonal().maxCoeff(&column);
  return power.col(column).normalized();
}

Eigen::Matrix3d reflection_along(const Eigen::Vector3d& unit) {
  return Eigen::Matrix3d::Identity() - 2.0 * unit * unit.transpose();
}

}  // namespace

PredictedRange::PredictedRange(const Range& range, const Eigen::Isometry3d& camera_T_target,
                               const Eigen::Vector3d& pivot_m) {
  const Eigen::Vector3d between = camera_T_target * range.to_m - range.from_m;
  range_m = between.norm();
  by_pose.head<3>() = between.normalized();
  by_pose.tail<3>() = (camera_T_target.linear() * (range.to_m - pivot_m)).cross(by_pose.head<3>());
}

// dt' = dt + dr x arm
Matrix6d moved_covariance(const Matrix6d& covariance, const Eigen::Vector3d& arm_m) {
  Matrix6d moved = covariance;
  for (int i = 0; i < 6; ++i) moved.col(i).head<3>() += moved.col(i).tail<3>().cross(arm_m);
  for (int i = 0; i < 6; ++i) moved.row(i).head<3>() += moved.row(i).tail<3>().cross(arm_m.transpose());
  return moved;
}

double largest_sigma(const Eigen::Matrix3d& covariance) {
  return std::sqrt((covariance * covariance).norm() / covariance.norm());
}

/// Half the cost's gradient and Hessian, by the error about the centre.
struct PoseCost::Expansion {
  double cost;
  Vector6d gradient;
  Matrix6d information;  ///< J' J.
  /// What J' J leaves out because beacons move on arcs. It is all the curvature that there is where mirror poses meet,
  /// and Gauss-Newton alone crawls there.
  Eigen::Matrix3d arcs;

  void add(const Vector6d& row, double residual) {
    cost += residual * residual;
    gradient += residual * row;
#pragma GCC unroll 6
    for (int i = 0; i < 6; ++i) information.col(i) += row[i] * row;
  }

  /// Newton's step if it leads downhill, and otherwise Levenberg and Marquardt's.
  [[nodiscard]] std::optional<Vector6d> step(double damping) const {
    Matrix6d hessian = information;
    if (damping == 0.0) {
      hessian.bottomRightCorner<3, 3>() += arcs;
      if (Vector6d newton = -gradient; solve_positive(hessian, newton)) return newton;
      hessian = information;
    }
    hessian.diagonal() *= 1.0 + 1e-12;
    hessian.diagonal().tail<3>().array() += damping * information.diagonal().tail<3>().sum();
    hessian.diagonal().head<3>() *= 1.0 + damping;
    if (Vector6d damped = -gradient; solve_positive(hessian, damped)) return damped;
    return std::nullopt;
  }
};

PoseCost::PoseCost(const CameraModel& camera, std::span<const Sighting> sightings, const Aids& aids, double sigma_px)
    : camera_(camera), sightings_(sightings), aids_(aids), per_px_(1.0 / sigma_px) {
  for (const Sighting& sighting : sightings) centre_m_ += sighting.beacon_m;
  centre_m_ /= static_cast<double>(sightings.size());
}

void PoseCost::expand(const Eigen::Isometry3d& pose, Expansion& about) const {
  about.cost = 0.0;
  about.gradient.setZero();
  about.information.setZero();
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
  const Eigen::Matrix3d rotation = pose.linear();
  const Eigen::Vector3d centre = rotation * centre_m_ + pose.translation();
  for (const Sighting& sighting : sightings_) {
    const Eigen::Vector3d arm = rotation * (sighting.beacon_m - centre_m_);
    CameraModel::Jacobian by_point;
    const std::optional<Eigen::Vector2d> pixel = camera_.project(centre + arm, &by_point);
    if (!pixel) {
      about.cost = std::numeric_limits<double>::infinity();
      return;
    }
    const Eigen::Vector2d residual = per_px_ * (*pixel - sighting.pixel);
    by_point *= per_px_;
    const Eigen::Matrix<double, 2, 6> jacobian = pixel_by_pose(by_point, arm);
    about.add(jacobian.row(0), residual.x());
    about.add(jacobian.row(1), residual.y());
    moments.noalias() += (by_point.transpose() * residual) * arm.transpose();
  }
  // exp(dr) a = a + dr x a + dr x (dr x a) / 2 + ...
  about.arcs = 0.5 * (moments + moments.transpose()) - moments.trace() * Eigen::Matrix3d::Identity();

  if (const auto& range = aids_.range) {
    const PredictedRange predicted(*range, pose, centre_m_);
    about.add(predicted.by_pose / range->sigma_m, (predicted.range_m - range->range_m) / range->sigma_m);
  }
  if (const auto& attitude = aids_.attitude) {
    // The logarithm's Jacobian is left out: it maps the logarithm to itself, so the gradient is exact without it.
    const double weight = 1.0 / (attitude->sigma_rad * attitude->sigma_rad);
    const Eigen::Vector3d error = rotation_vector(rotation * attitude->camera_R_target.transpose());
    about.cost += weight * error.squaredNorm();
    about.gradient.tail<3>() += weight * error;
    about.information.diagonal().tail<3>().array() += weight;
  }
}

double PoseCost::at(const Eigen::Isometry3d& camera_T_target) const {
  Expansion about;
  expand(camera_T_target, about);
  return about.cost;
}

// The rotation of the quaternion (1, dr / 2) agrees with exp(dr) to second order, and needs no sine.
Eigen::Isometry3d PoseCost::stepped(const Eigen::Isometry3d& pose, const Vector6d& step) const {
  const Eigen::Quaterniond turn(1.0, 0.5 * step[3], 0.5 * step[4], 0.5 * step[5]);
  Eigen::Isometry3d next;
  next.linear().noalias() = turn.normalized().toRotationMatrix() * pose.linear();
  next.translation() = pose * centre_m_ + step.head<3>() - next.linear() * centre_m_;
  return next;
}

bool PoseCost::is_at(const Eigen::Isometry3d& pose, const Minimum& minimum) const {
  constexpr double kCosFiveDegrees = 0.9962;
  const Eigen::Isometry3d& other = minimum.fit.camera_T_target;
  if (cos_between(pose.linear(), other.linear()) < kCosFiveDegrees) return false;
  const Eigen::Vector3d centre = other * centre_m_;
  return (pose * centre_m_ - centre).norm() < 0.05 * centre.norm();
}

std::optional<PoseCost::Minimum> PoseCost::descend(const Eigen::Isometry3d& start, double hopeless,
                                                   std::span<const Minimum> known) const {
  constexpr int kMostSteps = 60;
  std::array<Expansion, 2> expansions;
  Expansion* here = expansions.data();
  Expansion* there = &expansions[1];
  Eigen::Isometry3d pose = start;
  expand(pose, *here);
  if (!std::isfinite(here->cost)) return std::nullopt;

  double damping = 0.0;
  for (int i = 0; i < kMostSteps; ++i) {
    const std::optional<Vector6d> step = here->step(damping);
    if (!step) break;
    const double promised = -step->dot(here->gradient);
    const Eigen::Isometry3d next = stepped(pose, *step);
    if (std::ranges::any_of(known, [&](const Minimum& minimum) { return is_at(next, minimum); })) return std::nullopt;
    if (damping == 0.0 && here->cost - 4.0 * promised > hopeless) return std::nullopt;
    // A step of a thirtieth of a sigma is taken on trust, and is the last.
    if (damping == 0.0 && promised <= 1e-3 * std::min(here->cost, 1.0) + 1e-12) {
      return Minimum{{next, std::max(here->cost - promised, 0.0)}, here->information};
    }
    expand(next, *there);
    if (there->cost < here->cost) {
      pose = next;
      std::swap(here, there);
      damping = damping > 1e-2 ? 0.1 * damping : 0.0;
    } else {
      damping = std::max(10.0 * damping, 3e-3);
    }
  }
  return Minimum{{pose, here->cost}, here->information};
}

// Reflecting the beacons in their own plane leaves them where they are, and reflecting them along the line of sight
// leaves their pixels. The two together are a rotation.
Eigen::Isometry3d PoseCost::mirrored(const Eigen::Isometry3d& camera_T_target) const {
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  for (const Sighting& sighting : sightings_) {
    scatter.noalias() += (sighting.beacon_m - centre_m_) * (sighting.beacon_m - centre_m_).transpose();
  }
  const Eigen::Vector3d centre = camera_T_target * centre_m_;
  Eigen::Isometry3d mirror;
  mirror.linear() =
      reflection_along(centre.normalized()) * camera_T_target.linear() * reflection_along(thinnest_direction(scatter));
  mirror.translation() = centre - mirror.linear() * centre_m_;
  return mirror;
}

Matrix6d beacon_information(const CameraModel& camera, const Eigen::Isometry3d& camera_T_target,
                            const Eigen::Vector3d& beacon_m, double sigma_px) {
  CameraModel::Jacobian by_point;
  if (!camera.project(camera_T_target * beacon_m, &by_point)) return Matrix6d::Zero();
  const Eigen::Matrix<double, 2, 6> jacobian = pixel_by_pose(by_point / sigma_px, camera_T_target.linear() * beacon_m);
  return jacobian.transpose().lazyProduct(jacobian);
}

Matrix6d pose_information(const CameraModel& camera, const Eigen::Isometry3d& camera_T_target,
                          std::span<const Beacon> beacons, double sigma_px, const Aids& aids) {
  Matrix6d information = Matrix6d::Zero();
  const Eigen::Vector3d camera_m = camera_T_target.inverse().translation();
  for (const Beacon& beacon : beacons) {
    const std::optional<Eigen::Vector2d> pixel = camera.project(camera_T_target * beacon.position_m);
    if (!pixel || !camera.in_picture(*pixel) || !beacon.shines_on(camera_m)) continue;
    information += beacon_information(camera, camera_T_target, beacon.position_m, sigma_px);
  }
  if (aids.range) {
    const Vector6d row =
        PredictedRange(*aids.range, camera_T_target, Eigen::Vector3d::Zero()).by_pose / aids.range->sigma_m;
    information += row * row.transpose();
  }
  if (aids.attitude) information.diagonal().tail<3>().array() += std::pow(aids.attitude->sigma_rad, -2);
  return information;
}

Vector6d pose_error(const Eigen::Isometry3d& pose, const Eigen::Isometry3d& estimate) {
  Vector6d error;
  error.head<3>() = pose.translation() - estimate.translation();
  error.tail<3>() = rotation_vector(pose.linear() * estimate.linear().transpose());
  return error;
}

}  // namespace hil::estimation::beacons
