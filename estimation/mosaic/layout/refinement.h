#pragma once

#include <vector>

#include "estimation/mosaic/layout/web.h"

namespace hil::estimation::mosaic {

/// How each picture of a web lies on the floor.
struct Arrangement {
  using Parameters = Eigen::Matrix<double, 8, 1>;

  std::vector<Parameters> pictures;  ///< A similarity, then a shape: see shape.h.
  Eigen::Vector4d mounting = Eigen::Vector4d::Zero();

  [[nodiscard]] Eigen::Matrix3d floor_T_view(int picture) const;
  [[nodiscard]] Eigen::Matrix3d between(int from, int to) const;
};

/// Fits all homographies to all links at once, starting from `arrangement`. The first picture keeps its place and
/// heading, and its scale unless there are altitudes.
void refine(const Web& web, Arrangement& arrangement);

}  // namespace hil::estimation::mosaic
