#include "tasks/mosaic/floor_matcher.h"

#include "estimation/mosaic/registration/registration.h"

namespace hil::tasks {

std::optional<estimation::mosaic::Displacement> match_from_above(const estimation::mosaic::Keypoints& from,
                                                                 const estimation::mosaic::Keypoints& to) {
  const estimation::mosaic::Registration found = estimation::mosaic::register_pair(from, to);
  if (!found.accepted()) return std::nullopt;
  // From right, down, log scale and clockwise.
  const Eigen::Matrix4d mirror{
      {0.0, -1.0, 0.0, 0.0}, {-1.0, 0.0, 0.0, 0.0}, {0.0, 0.0, 1.0, 0.0}, {0.0, 0.0, 0.0, -1.0}};
  return {{mirror * found.displacement.value, mirror * found.displacement.covariance * mirror}};
}

/// Over a shift of d altitudes, a slope s along it changes the altitude by s d, though the floor that both pictures
/// show keeps its scale. A slope across it shears the picture by s d, half of which passes for a turn. And the floor
/// that they share is not as deep as that below the camera, which scales the shift.
estimation::mosaic::Displacement allowing_for_slope(estimation::mosaic::Displacement match, double slope) {
  const double error = slope * match.value.head<2>().norm();
  match.covariance.diagonal() += (error * Eigen::Vector4d(0.25, 0.25, 1.0, 0.5)).cwiseAbs2();
  return match;
}

}  // namespace hil::tasks
