#pragma once

#include <Eigen/Core>

namespace hil::estimation::mosaic {

/// The rows of a pose, and of a displacement.
constexpr int kX = 0;
constexpr int kY = 1;
constexpr int kZ = 2;
constexpr int kYaw = 3;

/// Where a picture was taken: x and y in the mosaic's frame, the altitude, and the yaw, which turns x towards y.
struct ImagePose {
  Eigen::Vector4d value = Eigen::Vector4d::Zero();
  Eigen::Matrix4d covariance = Eigen::Matrix4d::Zero();
};

/// How a picture `to` lies in a picture `from`: all that a down-looking camera can measure.
///
///     value = (R(yaw_from)' (xy_to - xy_from) / z_from,  log(z_to / z_from),  yaw_to - yaw_from)
///
/// With points counted from the principal point in focal lengths, what `to` shows at u, `from` shows at
/// (value[kX], value[kY]) + exp(value[kZ]) R(value[kYaw]) u.
struct Displacement {
  Eigen::Vector4d value = Eigen::Vector4d::Zero();
  Eigen::Matrix4d covariance = Eigen::Matrix4d::Zero();
};

// None of these allocates or throws. They take the errors of their arguments as independent.

/// From the start of `first` to the end of `second`.
Displacement compose(const Displacement& first, const Displacement& second);
/// How `from` lies in `to`.
Displacement inverse(const Displacement& displacement);
/// Dead reckoning.
ImagePose moved(const ImagePose& from, const Displacement& displacement);
/// What a perfect camera measures between two poses.
Eigen::Vector4d displacement_between(const Eigen::Vector4d& from, const Eigen::Vector4d& to);

/// Far from overflow, with a positive definite covariance.
bool usable(const Displacement& displacement);

}  // namespace hil::estimation::mosaic
