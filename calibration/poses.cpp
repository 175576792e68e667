#include "calibration/poses.h"

#include <algorithm>

#include <fmt/core.h>
#include <opencv2/core.hpp>

#include "estimation/geometry/angles.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::calibration {

PoseStep pose_step(double shift, double turn_rad) { return {shift, shift, shift, turn_rad, turn_rad, turn_rad}; }

// What fits call millions of times is flattened. Otherwise the linker may give it a test's unoptimised copy of Eigen.
[[gnu::flatten]] Eigen::Isometry3d nudged(const Eigen::Isometry3d& pose, const PoseStep& step) {
  Eigen::Isometry3d result = pose;
  result.translation() += step.head<3>();
  result.linear() = estimation::rotation_by(step.tail<3>()) * pose.linear();
  return result;
}

[[gnu::flatten]] PoseStep step_between(const Eigen::Isometry3d& from, const Eigen::Isometry3d& to) {
  PoseStep step;
  step.head<3>() = to.translation() - from.translation();
  step.tail<3>() = estimation::rotation_vector(to.linear() * from.linear().transpose());
  return step;
}

[[gnu::flatten]] std::vector<std::size_t> distinct_poses(const std::vector<Eigen::Isometry3d>& poses) {
  constexpr std::ptrdiff_t kLookedBack = 100;
  std::vector<std::size_t> distinct;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const auto repeated = [&](std::size_t earlier) {
      return (poses[i].affine() - poses[earlier].affine()).cwiseAbs().maxCoeff() < 0.002;
    };
    if (std::none_of(distinct.end() - std::min(std::ssize(distinct), kLookedBack), distinct.end(), repeated))
      distinct.push_back(i);
  }
  return distinct;
}

// The mean square swing of a unit vector d is  mean |R d - M d|^2 = d' (I - M' M) d,  with M the mean of the R.
std::vector<Eigen::Vector3d> unturned_axes(const std::vector<Eigen::Matrix3d>& rotations, double least_rad) {
  Eigen::Matrix3d mean = Eigen::Matrix3d::Zero();
  for (const Eigen::Matrix3d& rotation : rotations) mean += rotation / static_cast<double>(rotations.size());
  const Eigen::Matrix3d swing = Eigen::Matrix3d::Identity() - mean.transpose() * mean;
  cv::Vec3d squares;  // The largest first.
  cv::Matx33d axes;
  cv::eigen(cv::Matx33d(swing.data()), squares, axes);
  if (squares[2] >= least_rad * least_rad) return {};
  if (squares[1] >= least_rad * least_rad) return {Eigen::Vector3d(axes(2, 0), axes(2, 1), axes(2, 2))};
  return {Eigen::Vector3d::UnitX(), Eigen::Vector3d::UnitY(), Eigen::Vector3d::UnitZ()};
}

std::string direction_name(const Eigen::Vector3d& direction, std::string_view body) {
  Eigen::Index nearest = 0;
  const double cosine = direction.normalized().cwiseAbs().maxCoeff(&nearest);
  if (cosine > 0.999) return fmt::format("the {}'s {} axis", body, "xyz"[nearest]);
  const Eigen::Vector3d unit = std::copysign(1.0, direction[nearest]) * direction.normalized();
  return fmt::format("the direction ({:.2f}, {:.2f}, {:.2f}) of the {}", unit.x(), unit.y(), unit.z(), body);
}

// R = Rz(yaw) Ry(pitch) Rx(roll). Roll is taken from what yaw leaves, which also holds at a pitch of 90 degrees.
Eigen::Vector3d roll_pitch_yaw_deg(const Eigen::Matrix3d& rotation) {
  const double yaw = std::atan2(rotation(1, 0), rotation(0, 0));
  const Eigen::Matrix3d rest = estimation::rotation_by({0.0, 0.0, -yaw}) * rotation;
  return estimation::degrees(1.0) *
         Eigen::Vector3d(std::atan2(-rest(1, 2), rest(1, 1)), std::atan2(-rest(2, 0), rest(0, 0)), yaw);
}

std::vector<double> as_list(const Eigen::VectorXd& vector) { return {vector.begin(), vector.end()}; }

}  // namespace hil::calibration
