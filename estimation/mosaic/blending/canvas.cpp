#include "estimation/mosaic/blending/canvas.h"

#include <algorithm>
#include <cmath>

namespace hil::estimation::mosaic {

Eigen::Matrix3d Canvas::mosaic_T_view(const Placement& placement) const {
  const Eigen::Matrix3d mosaic_T_floor{
      {pixels_per_unit, 0.0, origin_px.x()}, {0.0, pixels_per_unit, origin_px.y()}, {0.0, 0.0, 1.0}};
  return mosaic_T_floor * placement.floor_T_view;
}

Eigen::Matrix3d Canvas::mosaic_T_picture(const Placement& placement) const {
  const Intrinsics& k = placement.intrinsics;
  const Eigen::Matrix3d picture_T_view{{k.fx_px, k.skew_px, k.cx_px}, {0.0, k.fy_px, k.cy_px}, {0.0, 0.0, 1.0}};
  const Eigen::Matrix3d homography = mosaic_T_view(placement) * picture_T_view.inverse();
  return homography / homography(2, 2);
}

Eigen::AlignedBox2d footprint_of(const Placement& placement) {
  // A corner near the horizon would make the mosaic endless.
  constexpr double kLeastDepth = 0.25;
  Eigen::AlignedBox2d box;
  for (int index = 0; index < 4; ++index) {
    const Eigen::Vector2d corner = placement.field.corner(static_cast<Eigen::AlignedBox2d::CornerType>(index));
    const Eigen::Vector3d mapped = placement.floor_T_view * Eigen::Vector3d(corner.x(), corner.y(), 1.0);
    const Eigen::Vector2d arm = mapped.head<2>() - mapped.z() * placement.centre();
    box.extend(placement.centre() + arm / std::max(mapped.z(), kLeastDepth));
  }
  return box;
}

double ground_pixel(const Placement& placement) {
  const Eigen::Matrix3d& homography = placement.floor_T_view;
  const double area = std::abs(homography.determinant() / std::pow(homography(2, 2), 3));
  return std::sqrt(area / (placement.intrinsics.fx_px * placement.intrinsics.fy_px));
}

Canvas plan_canvas(std::span<const Placement> placements, double most_pixels) {
  constexpr double kMostSidePx = 65'000.0;
  constexpr double kCellsPerPicture = 150.0;
  Eigen::AlignedBox2d floor;
  std::vector<std::pair<double, int>> grains;
  for (const Placement& placement : placements) {
    floor.extend(footprint_of(placement));
    grains.emplace_back(ground_pixel(placement),
                        std::max(placement.intrinsics.width_px, placement.intrinsics.height_px));
  }
  const auto median = grains.begin() + std::ssize(grains) / 2;
  std::ranges::nth_element(grains, median);
  const auto [grain, side_px] = *median;

  Canvas canvas;
  canvas.pixels_per_unit =
      std::min({1.0 / grain, std::sqrt(most_pixels / floor.volume()), kMostSidePx / floor.sizes().maxCoeff()});
  canvas.origin_px = (-canvas.pixels_per_unit * floor.min()).array().ceil();
  canvas.resolution = canvas.pixels_per_unit * grain;
  canvas.picture_side_px = canvas.resolution * side_px;
  canvas.cell_px = std::max(4, static_cast<int>(canvas.picture_side_px / kCellsPerPicture));
  const Eigen::Array2i cells = ((canvas.pixel(floor.max()).array() + 1.0) / canvas.cell_px).ceil().cast<int>();
  canvas.width_px = cells.x() * canvas.cell_px;
  canvas.height_px = cells.y() * canvas.cell_px;
  return canvas;
}

}  // namespace hil::estimation::mosaic
