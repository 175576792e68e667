#pragma once

#include <Eigen/Core>

#include "estimation/mosaic/displacement.h"

// Similarities of the plane, as (x, y, log scale, angle). A displacement is one, and so is a pose once its altitude is
// replaced by the logarithm. Angles are not wrapped here.
namespace hil::estimation::mosaic {

/// A function of two similarities, with its Jacobians.
struct Linearised {
  Eigen::Vector4d value;
  Eigen::Matrix4d by_first;
  Eigen::Matrix4d by_second;
};

/// first * second
Linearised product(const Eigen::Vector4d& first, const Eigen::Vector4d& second);
/// first^-1 * second
Linearised quotient(const Eigen::Vector4d& first, const Eigen::Vector4d& second);

Displacement as_similarity(const ImagePose& pose);
ImagePose as_pose(const Displacement& similarity);

/// The same, with the yaw in [-pi, pi].
Eigen::Vector4d wrapped(Eigen::Vector4d value);

/// W with W' W = `covariance`^-1; not finite unless that is positive definite.
Eigen::Matrix4d whitener(const Eigen::Matrix4d& covariance);

}  // namespace hil::estimation::mosaic
