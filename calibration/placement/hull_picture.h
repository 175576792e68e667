#pragma once

#include "calibration/placement/search.h"
#include "estimation/camera/image.h"

namespace hil::calibration::placement {

/// A view without perspective.
struct HullProjection {
  /// Takes a point of the hull to pixels right and down from the picture's corner, and to a depth that grows away.
  Eigen::Affine3d pixel_T_hull;
  double px_per_m = 0.0;
  int width_px = 0;
  int height_px = 0;

  /// The largest view of `box_m` within a size. `right` and `down` are unit vectors at right angles.
  static HullProjection fitting(const Eigen::AlignedBox3d& box_m, const Eigen::Vector3d& right,
                                const Eigen::Vector3d& down, const Eigen::Vector2d& most_px);
};

/// The hull in shades of grey on white, hatched where it is to be kept clear.
estimation::Image draw_hull(const Hull& hull, std::span<const KeepClear> keep_clear, const HullProjection& projection);

}  // namespace hil::calibration::placement
