#include "estimation/mosaic/displacement.h"

#include <cmath>
#include <limits>

#include "estimation/geometry/angles.h"
#include "estimation/geometry/pose2.h"
#include "estimation/mosaic/similarity.h"

namespace hil::estimation::mosaic {
namespace {

using Eigen::Matrix2d;
using Eigen::Matrix4d;
using Eigen::Vector2d;
using Eigen::Vector4d;

Matrix2d scaled_rotation(double log_scale, double angle) {
  return std::exp(log_scale) * Pose2{.yaw = angle}.rotation();
}

Matrix4d carried(const Matrix4d& jacobian, const Matrix4d& covariance) {
  return jacobian * covariance * jacobian.transpose();
}

Matrix4d with_z_scaled(Matrix4d covariance, double factor) {
  covariance.row(kZ) *= factor;
  covariance.col(kZ) *= factor;
  return covariance;
}

}  // namespace

Linearised product(const Vector4d& first, const Vector4d& second) {
  // xy = xy_1 + s_1 R_1 xy_2; logarithms and angles add.
  const Matrix2d linear = scaled_rotation(first[kZ], first[kYaw]);
  const Vector2d arm = linear * second.head<2>();
  Linearised result{first + second, Matrix4d::Identity(), Matrix4d::Identity()};
  result.value.head<2>() = first.head<2>() + arm;
  result.by_first.block<2, 1>(0, kZ) = arm;
  result.by_first.block<2, 1>(0, kYaw) = perpendicular(arm);
  result.by_second.topLeftCorner<2, 2>() = linear;
  return result;
}

Linearised quotient(const Vector4d& first, const Vector4d& second) {
  // xy = R_1' (xy_2 - xy_1) / s_1; logarithms and angles subtract.
  const Matrix2d linear = scaled_rotation(-first[kZ], -first[kYaw]);
  const Vector2d arm = linear * (second - first).head<2>();
  Linearised result{second - first, -Matrix4d::Identity(), Matrix4d::Identity()};
  result.value.head<2>() = arm;
  result.by_first.topLeftCorner<2, 2>() = -linear;
  result.by_first.block<2, 1>(0, kZ) = -arm;
  result.by_first.block<2, 1>(0, kYaw) = -perpendicular(arm);
  result.by_second.topLeftCorner<2, 2>() = linear;
  return result;
}

Displacement as_similarity(const ImagePose& pose) {
  Displacement result{pose.value, with_z_scaled(pose.covariance, 1.0 / pose.value[kZ])};
  result.value[kZ] = std::log(pose.value[kZ]);
  return result;
}

ImagePose as_pose(const Displacement& similarity) {
  const double altitude = std::exp(similarity.value[kZ]);
  ImagePose result{similarity.value, with_z_scaled(similarity.covariance, altitude)};
  result.value[kZ] = altitude;
  return result;
}

Vector4d wrapped(Vector4d value) {
  value[kYaw] = wrap_angle(value[kYaw]);
  return value;
}

Matrix4d whitener(const Matrix4d& covariance) {
  // The inverse of Cholesky's factor L, a row at a time.
  Matrix4d root = Matrix4d::Zero();
  for (int i = 0; i < 4; ++i) {
    const Vector4d factor_row = root * covariance.col(i);
    const double pivot = covariance(i, i) - factor_row.squaredNorm();
    if (!std::isfinite(pivot) || pivot <= 0.0) return Matrix4d::Constant(std::numeric_limits<double>::quiet_NaN());
    root.row(i) = (Vector4d::Unit(i) - root.transpose() * factor_row) / std::sqrt(pivot);
  }
  return root;
}

Displacement compose(const Displacement& first, const Displacement& second) {
  const Linearised both = product(first.value, second.value);
  return {wrapped(both.value), carried(both.by_first, first.covariance) + carried(both.by_second, second.covariance)};
}

Displacement inverse(const Displacement& displacement) {
  const Linearised back = quotient(displacement.value, Vector4d::Zero());
  return {back.value, carried(back.by_first, displacement.covariance)};
}

ImagePose moved(const ImagePose& from, const Displacement& displacement) {
  return as_pose(compose(as_similarity(from), displacement));
}

Vector4d displacement_between(const Vector4d& from, const Vector4d& to) {
  return wrapped(quotient(as_similarity({.value = from}).value, as_similarity({.value = to}).value).value);
}

bool usable(const Displacement& displacement) {
  const Vector4d largest{1e9, 1e9, 10.0, 1e9};
  const Eigen::Array4d variances = displacement.covariance.diagonal();
  return (displacement.value.array().abs() <= largest.array()).all() && (variances > 1e-24 && variances < 1e24).all() &&
         whitener(displacement.covariance).allFinite();
}

}  // namespace hil::estimation::mosaic
