#pragma once

#include <vector>

#include "estimation/geometry/pose2.h"

namespace hil::tasks {

/// A rectangle to be covered. The lanes run along the corner's x axis, and follow one another along its y axis.
struct SurveyArea {
  estimation::Pose2 corner;
  double length_m = 0.0;
  double width_m = 0.0;
  double lane_spacing_m = 0.0;  ///< At most: the lanes are spread evenly from edge to edge.
  int crossing_legs = 0;

  [[nodiscard]] int lanes() const;
  /// The two ends of each lane, in the order in which they are reached.
  [[nodiscard]] std::vector<Eigen::Vector2d> lane_ends() const;
  /// The end of each leg of a zigzag over all lanes, from where they end to the other end of the area.
  [[nodiscard]] std::vector<Eigen::Vector2d> crossing_ends() const;
};

}  // namespace hil::tasks
