#include "estimation/beacons/target_filter.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimation/beacons/pose_cost.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::estimation::beacons {

TargetFilter::TargetFilter(const Eigen::Isometry3d& camera_T_target, const Eigen::Vector3d& centre_m,
                           const MotionOptions& motion)
    : attitude_(camera_T_target.linear()), pivot_m_(centre_m), motion_(motion) {
  Filter::Vector state = Filter::Vector::Zero();
  state.head<3>() = camera_T_target * centre_m;
  Filter::Vector sigmas;
  sigmas.segment<3>(0).setConstant(state.head<3>().norm());
  sigmas.segment<3>(3).setConstant(1.0);
  sigmas.segment<3>(6).setConstant(motion.first_speed_m_s);
  sigmas.segment<3>(9).setConstant(motion.first_rate_rad_s);
  filter_ = Filter(state, sigmas);
}

Eigen::Isometry3d TargetFilter::camera_T_target() const {
  Eigen::Isometry3d pose;
  pose.linear() = rotation_by(filter_.state().segment<3>(3)) * attitude_;
  pose.translation() = centre_m() - pose.linear() * pivot_m_;
  return pose;
}

// p' = C (p + v dt),  R' = C exp(w dt) R,  v' = C v,  w' = C w,  for the camera's turn C
TargetFilter::Step TargetFilter::step(const Interval& interval) const {
  const double dt = interval.duration_s;
  const Eigen::Matrix3d& turn = interval.end_R_start;
  const Filter::Vector& x = filter_.state();
  const Eigen::Matrix3d both_turns = turn * rotation_by(dt * x.tail<3>());

  Step next;
  Filter::Transition& t = next.transition;
  t.state.segment<3>(0) = turn * (x.head<3>() + dt * x.segment<3>(6));
  t.state.segment<3>(6) = turn * x.segment<3>(6);
  t.state.segment<3>(9) = turn * x.tail<3>();
  for (int i = 0; i < 12; i += 3) t.jacobian.block<3, 3>(i, i) = i == 3 ? both_turns : turn;
  for (int i = 0; i < 6; i += 3) t.jacobian.block<3, 3>(i, i + 6) = dt * turn;
  for (int i = 0; i < 6; ++i) {
    const double walk = agility_ * (i < 3 ? motion_.velocity_walk_m_s : motion_.rate_walk_rad_s);
    const double variance = walk * walk * std::abs(dt);
    t.noise(i, i) = variance * dt * dt / 3.0;
    t.noise(i, i + 6) = t.noise(i + 6, i) = variance * dt / 2.0;
    t.noise(i + 6, i + 6) = variance;
  }
  const Eigen::Matrix3d attitude = both_turns * camera_T_target().linear();
  next.camera_T_target.linear() = Eigen::Quaterniond(attitude).normalized().toRotationMatrix();
  next.camera_T_target.translation() = t.state.head<3>() - next.camera_T_target.linear() * pivot_m_;
  return next;
}

void TargetFilter::predict(const Interval& interval) {
  const Step next = step(interval);
  if (filter_.predict(next.transition)) attitude_ = next.camera_T_target.linear();
}

// residual = pixel - h(near) - H (x - near)
Innovation TargetFilter::update(const CameraModel& camera, std::span<const Sighting> sightings, double sigma_px,
                                const Eigen::Isometry3d& near) {
  Vector6d at;
  at.head<3>() = near * pivot_m_;
  at.tail<3>() = rotation_vector(near.linear() * attitude_.transpose());
  const Filter::Vector before = filter_.state();
  const Vector6d predicted = before.head<6>();
  // An error along the predicted line of sight is one along the true one; see carry_scale.
  const Eigen::Vector3d per_range = before.head<3>() / before.head<3>().squaredNorm();
  const Eigen::Vector3d moved_m = at.head<3>() - before.head<3>();
  const Matrix6d spread = covariance();
  const auto count = static_cast<double>(sightings.size());

  Innovation mean{.source = "beacons", .verdict = Innovation::Verdict::accepted, .rows = 2};
  // The filter takes three beacons at a time.
  for (std::size_t first = 0; first < sightings.size(); first += 3) {
    Filter::Measurement measurement;
    for (const Sighting& sighting : sightings.subspan(first, std::min<std::size_t>(3, sightings.size() - first))) {
      CameraModel::Jacobian by_point;
      const std::optional<Eigen::Vector2d> pixel = camera.project(near * sighting.beacon_m, &by_point);
      if (!pixel) continue;
      Eigen::Matrix<double, 2, 6> h = pixel_by_pose(by_point, near.linear() * (sighting.beacon_m - pivot_m_));
      const Eigen::Vector2d residual = sighting.pixel - *pixel - h * (predicted - at);
      h.leftCols<3>() += by_point * moved_m * per_range.transpose();
      const int row = std::exchange(measurement.rows, measurement.rows + 2);
      measurement.jacobian.block<2, 6>(row, 0) = h;
      measurement.residual.segment<2>(row) = residual - h * (filter_.state().head<6>() - predicted);
      mean.residual.head<2>() += residual / count;
      for (int i = 0; i < 2; ++i) {
        measurement.noise(row + i, row + i) = sigma_px * sigma_px;
        mean.variance[i] += (h.row(i).dot(spread * h.row(i).transpose()) + sigma_px * sigma_px) / count;
      }
    }
    const Innovation part = filter_.update(measurement);
    if (!part.accepted()) mean.verdict = part.verdict;
    mean.nis += part.nis / count;
  }
  carry_scale(before);
  mean.test_ratio = mean.nis / chi_square_gate(2);
  return mean;
}

// One beacon says nothing of the range: an error (dp, dv) = e (p, v) + (0, n p) leaves its pixel as it is. Unless those
// directions move with p and v, the filter reads a range into its own corrections, and runs away along the ray.
void TargetFilter::carry_scale(const Filter::Vector& before) {
  const Eigen::Vector3d per_range = before.head<3>() / before.head<3>().squaredNorm();
  const Filter::Vector change = filter_.state() - before;
  const Eigen::Matrix3d along = change.head<3>() * per_range.transpose();
  Filter::Transition t{.state = filter_.state()};
  t.jacobian.block<3, 3>(0, 0) += along;
  t.jacobian.block<3, 3>(6, 6) += along;
  t.jacobian.block<3, 3>(6, 0) =
      change.segment<3>(6) * per_range.transpose() - per_range.dot(before.segment<3>(6)) * along;
  filter_.predict(t);
}

// What the target may have done between the two times counts as noise of the reading.
Innovation TargetFilter::update_after(const Step& step, Filter::Measurement measurement, const Matrix6d& by_pose) {
  const Matrix6d wander = by_pose.lazyProduct(step.transition.noise.topLeftCorner<6, 6>());
  measurement.noise += wander.lazyProduct(by_pose.transpose());
  measurement.jacobian = by_pose.lazyProduct(step.transition.jacobian.topRows<6>());
  measurement.gate = chi_square_gate(measurement.rows);
  return filter_.update(measurement);
}

Innovation TargetFilter::update(const Range& range, const Interval& to_reading) {
  const Step then = step(to_reading);
  const PredictedRange predicted(range, then.camera_T_target, pivot_m_);
  Filter::Measurement measurement{.source = "range", .rows = 1};
  measurement.residual[0] = range.range_m - predicted.range_m;
  measurement.noise(0, 0) = range.sigma_m * range.sigma_m;
  Matrix6d by_pose = Matrix6d::Zero();
  by_pose.row(0) = predicted.by_pose;
  return update_after(then, measurement, by_pose);
}

Innovation TargetFilter::update(const Attitude& attitude, const Interval& to_reading) {
  const Step then = step(to_reading);
  Filter::Measurement measurement{.source = "attitude", .rows = 3};
  measurement.residual.head<3>() =
      rotation_vector(attitude.camera_R_target * then.camera_T_target.linear().transpose());
  measurement.noise.diagonal().head<3>().setConstant(attitude.sigma_rad * attitude.sigma_rad);
  Matrix6d by_pose = Matrix6d::Zero();
  by_pose.topRightCorner<3, 3>().setIdentity();
  return update_after(then, measurement, by_pose);
}

// Turns about the line of sight look the same in the mirror pose, and those across it look reversed.
void TargetFilter::reflect(const Eigen::Isometry3d& mirror_camera_T_target) {
  const Eigen::Vector3d sight = centre_m().normalized();
  const Eigen::Matrix3d half_turn = 2.0 * sight * sight.transpose() - Eigen::Matrix3d::Identity();
  Filter::Transition t;
  t.jacobian.block<3, 3>(3, 3) = t.jacobian.block<3, 3>(9, 9) = half_turn;
  t.state.segment<3>(0) = mirror_camera_T_target * pivot_m_;
  t.state.segment<3>(6) = filter_.state().segment<3>(6);
  t.state.segment<3>(9) = half_turn * filter_.state().tail<3>();
  if (filter_.predict(t)) attitude_ = mirror_camera_T_target.linear();
}

TargetEstimate TargetFilter::estimate() const {
  TargetEstimate estimate{.camera_T_target = camera_T_target(), .rate_rad_s = filter_.state().tail<3>()};
  const Eigen::Vector3d to_origin = estimate.camera_T_target.translation() - centre_m();
  estimate.velocity_m_s = filter_.state().segment<3>(6) + estimate.rate_rad_s.cross(to_origin);
  estimate.covariance = moved_covariance(covariance(), to_origin);
  estimate.motion_covariance = moved_covariance(filter_.covariance().bottomRightCorner<6, 6>(), to_origin);
  return estimate;
}

}  // namespace hil::estimation::beacons
