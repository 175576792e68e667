#include "calibration/placement/hull.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include <unsupported/Eigen/BVH>

namespace hil::calibration::placement {
namespace {

using Eigen::AlignedBox3d;
using Eigen::Vector3d;

/// Of the hull's length: more than a position that is given to the millimetre may lie under the surface.
constexpr double kHairShare = 1e-3;

Vector3d twice_the_area(const Triangle& triangle) {
  return (triangle[1] - triangle[0]).cross(triangle[2] - triangle[0]);
}

/// Eigen's BVIntersect calls this, which stops at the first hit.
struct RayQuery {
  std::span<const Triangle> triangles;
  Vector3d from;
  Vector3d direction;
  Vector3d inverse = direction.unaryExpr([](double part) { return 1.0 / (part == 0.0 ? 1e-100 : part); });
  bool hit = false;

  [[nodiscard]] bool intersectVolume(const AlignedBox3d& box) const {
    const Vector3d low = (box.min() - from).cwiseProduct(inverse);
    const Vector3d high = (box.max() - from).cwiseProduct(inverse);
    return std::max(low.cwiseMin(high).maxCoeff(), 0.0) <= low.cwiseMax(high).minCoeff();
  }

  // Moller and Trumbore: from + t direction = a + u (b - a) + v (c - a), by Cramer's rule. Parallel rays give NaN.
  bool intersectObject(int index) {
    const auto& [a, b, c] = triangles[static_cast<std::size_t>(index)];
    const Vector3d across = direction.cross(c - a);
    const Vector3d up = (from - a).cross(b - a);
    const double scale = 1.0 / (b - a).dot(across);
    const double u = scale * (from - a).dot(across);
    const double v = scale * direction.dot(up);
    hit = u >= 0.0 && v >= 0.0 && u + v <= 1.0 && scale * (c - a).dot(up) > 0.0;
    return hit;
  }
};

Vector3d nearest_in_triangle(const Triangle& triangle, const Vector3d& point) {
  const Vector3d normal = normal_of(triangle);
  Vector3d on_edge = triangle[0];
  bool over_face = true;
  for (std::size_t corner = 0; corner < 3; ++corner) {
    const Vector3d& from = triangle[corner];
    const Vector3d edge = triangle[(corner + 1) % 3] - from;
    over_face = over_face && edge.cross(point - from).dot(normal) >= 0.0;
    const Vector3d foot = from + std::clamp(edge.dot(point - from) / edge.squaredNorm(), 0.0, 1.0) * edge;
    if ((foot - point).squaredNorm() < (on_edge - point).squaredNorm()) on_edge = foot;
  }
  return over_face ? Vector3d(point - normal.dot(point - triangle[0]) * normal) : on_edge;
}

}  // namespace

Vector3d normal_of(const Triangle& triangle) { return twice_the_area(triangle).normalized(); }

struct Hull::Tree {
  Eigen::KdBVH<double, 3, int> boxes;
};

Hull::Hull(std::vector<Triangle> triangles) : triangles_(std::move(triangles)), tree_(std::make_unique<Tree>()) {
  std::vector<AlignedBox3d> boxes;
  double area_m2 = 0.0;
  for (const Triangle& triangle : triangles_) {
    box_m_.extend(boxes.emplace_back(triangle[0]).extend(triangle[1]).extend(triangle[2]));
    area_m2 += twice_the_area(triangle).norm() / 2.0;
    area_so_far_m2_.push_back(area_m2);
  }
  std::vector<int> indices(triangles_.size());
  std::iota(indices.begin(), indices.end(), 0);
  tree_->boxes.init(indices.begin(), indices.end(), boxes.begin(), boxes.end());
}

Hull::Hull(Hull&&) noexcept = default;
Hull& Hull::operator=(Hull&&) noexcept = default;
Hull::~Hull() = default;

Site Hull::draw(Random& random) const {
  const auto found = std::ranges::lower_bound(area_so_far_m2_, random.uniform(0.0, area_so_far_m2_.back()));
  const Triangle& triangle = triangles_[static_cast<std::size_t>(found - area_so_far_m2_.begin())];
  const double out = std::sqrt(random.uniform());
  const double across = random.uniform();
  return {(1.0 - out) * triangle[0] + out * ((1.0 - across) * triangle[1] + across * triangle[2]), normal_of(triangle)};
}

Site Hull::nearest(const Vector3d& point_m) const {
  Site site{triangles_[0][0], normal_of(triangles_[0])};
  for (const Triangle& triangle : triangles_) {
    const Vector3d foot_m = nearest_in_triangle(triangle, point_m);
    if ((foot_m - point_m).norm() < (site.position_m - point_m).norm()) site = {foot_m, normal_of(triangle)};
  }
  return site;
}

bool Hull::blocks(const Site& from, const Vector3d& direction) const {
  RayQuery query{triangles_, from.position_m + kHairShare * length_m() * from.normal, direction};
  Eigen::BVIntersect(tree_->boxes, query);
  return query.hit;
}

std::optional<Site> Hull::facing_out(const Site& site) const {
  const Vector3d one_way = site.normal.unitOrthogonal();
  const Vector3d other_way = site.normal.cross(one_way);
  for (const auto& [a, b] : {std::pair(0.0, 0.0), {2.0, 0.0}, {-2.0, 0.0}, {0.0, 2.0}, {0.0, -2.0}}) {
    for (const double side : {1.0, -1.0}) {
      Site turned{site.position_m, side * site.normal};
      if (!blocks(turned, turned.normal + a * one_way + b * other_way)) return turned;
    }
  }
  return std::nullopt;
}

}  // namespace hil::calibration::placement
