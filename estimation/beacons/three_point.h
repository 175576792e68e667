#pragma once

#include <array>
#include <optional>
#include <span>

#include <Eigen/Geometry>
#include <boost/container/static_vector.hpp>

namespace hil::estimation::beacons {

/// Beacons that are nearer than this are one.
constexpr double kSamePlaceM = 1e-6;

using Triple = std::array<std::size_t, 3>;
using Triangle = std::array<Eigen::Vector3d, 3>;
using ThreePointPoses = boost::container::static_vector<Eigen::Isometry3d, 4>;

/// Three of the points that span a large triangle. Nothing where all lie within a thousandth of their span of one line.
std::optional<Triple> wide_triangle(std::span<const Eigen::Vector3d> points);

/// Finds the poses that put three points on three rays. What depends on the rays alone is done once, since naming
/// tries many points on the same rays.
class ThreeRays {
 public:
  /// Unit vectors in the camera's frame.
  explicit ThreeRays(const Triangle& rays);

  /// Each camera_T_target; none for collinear points.
  [[nodiscard]] ThreePointPoses poses(const Triangle& points) const;

 private:
  Triangle rays_;
  double scale_ = 0.0;
  std::array<Eigen::Matrix3d, 3> sides_;  // The squared lengths of the sides 01, 02 and 12, as quadratic forms.
};

}  // namespace hil::estimation::beacons
