#include "calibration/placement/hull_picture.h"

#include <algorithm>
#include <limits>

namespace hil::calibration::placement {
namespace {

constexpr float kNothingThere = std::numeric_limits<float>::infinity();

/// For each pixel, the nearest face's depth and shade.
class DepthPicture {
 public:
  DepthPicture(int width, int height)
      : image{width, height, 1, std::vector<std::uint8_t>(static_cast<std::size_t>(width * height), 255)},
        depths(image.pixels.size(), kNothingThere) {}

  /// The triangle is in pixels.
  void fill(const Triangle& triangle) {
    const auto& [a, b, c] = triangle;
    const auto side = [](const Eigen::Vector3d& from, const Eigen::Vector3d& to, double x, double y) {
      return (to.x() - from.x()) * (y - from.y()) - (to.y() - from.y()) * (x - from.x());
    };
    const double whole = side(a, b, c.x(), c.y());
    if (whole == 0.0) return;
    const auto shade = static_cast<std::uint8_t>(105.0 + 120.0 * std::abs(normal_of(triangle).z()));
    const Eigen::Vector3i low = a.cwiseMin(b).cwiseMin(c).cwiseMax(0.0).cast<int>();
    const Eigen::Vector3i high = a.cwiseMax(b).cwiseMax(c).cast<int>();
    for (int y = low.y(); y <= std::min(high.y(), image.height - 1); ++y) {
      for (int x = low.x(); x <= std::min(high.x(), image.width - 1); ++x) {
        const Eigen::Vector3d weights =
            Eigen::Vector3d(side(b, c, x + 0.5, y + 0.5), side(c, a, x + 0.5, y + 0.5), side(a, b, x + 0.5, y + 0.5)) /
            whole;
        const auto depth = static_cast<float>(weights.dot(Eigen::Vector3d(a.z(), b.z(), c.z())));
        if (weights.minCoeff() < 0.0 || depth >= depths[index(x, y)]) continue;
        depths[index(x, y)] = depth;
        image.pixels[index(x, y)] = shade;
      }
    }
  }

  [[nodiscard]] std::size_t index(int x, int y) const { return static_cast<std::size_t>(y) * image.width + x; }

  estimation::Image image;
  std::vector<float> depths;
};

}  // namespace

HullProjection HullProjection::fitting(const Eigen::AlignedBox3d& box_m, const Eigen::Vector3d& right,
                                       const Eigen::Vector3d& down, const Eigen::Vector2d& most_px) {
  Eigen::Matrix3d axes;
  axes << right.transpose(), down.transpose(), right.cross(down).transpose();
  const Eigen::Vector3d size_m = axes.cwiseAbs() * box_m.sizes();
  const double px_per_m = 1.0 / std::max({size_m.x() / most_px.x(), size_m.y() / most_px.y(), 1e-9});
  Eigen::Affine3d pixel_T_hull = Eigen::Affine3d::Identity();
  pixel_T_hull.linear() = px_per_m * axes;
  pixel_T_hull.translation() = px_per_m * (size_m / 2.0 - axes * box_m.center());
  return {pixel_T_hull, px_per_m, static_cast<int>(px_per_m * size_m.x()) + 1,
          static_cast<int>(px_per_m * size_m.y()) + 1};
}

estimation::Image draw_hull(const Hull& hull, std::span<const KeepClear> keep_clear, const HullProjection& projection) {
  const Eigen::Affine3d& pixel_T_hull = projection.pixel_T_hull;
  DepthPicture picture(projection.width_px, projection.height_px);
  for (const auto& [a, b, c] : hull.triangles()) picture.fill({pixel_T_hull * a, pixel_T_hull * b, pixel_T_hull * c});

  constexpr int kHatchPx = 12;
  const Eigen::Affine3d hull_T_pixel = pixel_T_hull.inverse();
  for (int y = 0; y < projection.height_px; ++y) {
    for (int x = 0; x < projection.width_px; ++x) {
      const float depth = picture.depths[picture.index(x, y)];
      if ((x + y) % kHatchPx >= 3 || depth == kNothingThere) continue;
      const Eigen::Vector3d point_m = hull_T_pixel * Eigen::Vector3d(x + 0.5, y + 0.5, depth);
      if (std::ranges::any_of(keep_clear, [&](const KeepClear& area) { return area.holds(point_m); })) {
        picture.image.pixels[picture.index(x, y)] = 40;
      }
    }
  }
  return std::move(picture.image);
}

}  // namespace hil::calibration::placement
