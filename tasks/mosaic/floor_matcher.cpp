#include "tasks/mosaic/floor_matcher.h"

#include "estimation/mosaic/registration/parallax_fit.h"
#include "estimation/mosaic/registration/registration.h"

namespace hil::tasks {

std::optional<estimation::mosaic::Displacement> match_from_above(const estimation::mosaic::Keypoints& from,
                                                                 const estimation::mosaic::Keypoints& to,
                                                                 double floor_slope) {
  const estimation::mosaic::Registration found = estimation::mosaic::register_pair(from, to);
  if (!found.accepted()) return std::nullopt;
  const estimation::mosaic::Displacement fit =
      estimation::mosaic::fit_with_parallax(found.matches, found.displacement, from.pixel, floor_slope);
  // From right, down, log scale and clockwise.
  const Eigen::Matrix4d mirror{
      {0.0, -1.0, 0.0, 0.0}, {-1.0, 0.0, 0.0, 0.0}, {0.0, 0.0, 1.0, 0.0}, {0.0, 0.0, 0.0, -1.0}};
  return {{mirror * fit.value, mirror * fit.covariance * mirror}};
}

estimation::mosaic::Displacement allowing_for_lens(estimation::mosaic::Displacement match, double share) {
  match.covariance.diagonal().array() += share * share * match.value.head<2>().squaredNorm();
  return match;
}

}  // namespace hil::tasks
