#pragma once

#include <vector>

#include "estimation/mosaic/layout/shape.h"

namespace hil::estimation::mosaic {

/// How each picture of a web lies on the floor.
struct Arrangement {
  using Parameters = Eigen::Matrix<double, 8, 1>;

  std::vector<Parameters> pictures;  ///< A similarity, then a shape: see shape.h.
  Mounting mounting;

  /// Of points that the mounting's bend has been taken out of.
  [[nodiscard]] Eigen::Matrix3d floor_T_view(int picture) const;
  /// The root of the mean square by which it misses a link's matches, in the picture `from`.
  [[nodiscard]] double rms_miss(const Link& link) const;
};

/// Fits all homographies and the mounting to all links at once, starting from `arrangement`. The first picture keeps
/// its place and heading, and its scale unless there are altitudes.
void refine(const Web& web, Arrangement& arrangement);

/// Gives up the bend, since a placement is a plain homography. Each is fitted to the links again, but held near where
/// it was, so that the mosaic keeps its true form.
void drop_bend(const Web& web, Arrangement& arrangement);

}  // namespace hil::estimation::mosaic
