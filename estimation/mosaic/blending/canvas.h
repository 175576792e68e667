#pragma once

#include <span>

#include "estimation/mosaic/layout/layout.h"

namespace hil::estimation::mosaic {

/// The pixels of a mosaic. The centre of the top left one is (0, 0).
struct Canvas {
  int width_px = 0;
  int height_px = 0;
  double pixels_per_unit = 1.0;
  Eigen::Vector2d origin_px = Eigen::Vector2d::Zero();  ///< Where the floor's origin lies.
  double resolution = 1.0;                              ///< As a share of the median picture's.
  double picture_side_px = 0.0;                         ///< The longer side of that picture, here.
  int cell_px = 1;                                      ///< Light and seams are worked out in cells of this side.

  [[nodiscard]] Eigen::Vector2d pixel(const Eigen::Vector2d& on_floor) const {
    return origin_px + pixels_per_unit * on_floor;
  }
  [[nodiscard]] Eigen::Matrix3d mosaic_T_view(const Placement& placement) const;
  /// From the picture's pixels, once the lens's distortion is taken out of them. Its last entry is 1.
  [[nodiscard]] Eigen::Matrix3d mosaic_T_picture(const Placement& placement) const;
};

/// Covers the placements at the median picture's resolution, or at as much of it as about `most_pixels` allow.
Canvas plan_canvas(std::span<const Placement> placements, double most_pixels);

/// The box on the floor around a picture.
Eigen::AlignedBox2d footprint_of(const Placement& placement);

/// The floor's length that a pixel in the middle of a picture covers.
double ground_pixel(const Placement& placement);

}  // namespace hil::estimation::mosaic
