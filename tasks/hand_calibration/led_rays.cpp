#include "tasks/hand_calibration/led_rays.h"

#include <algorithm>
#include <limits>

namespace hil::tasks {

void LedRays::update() {
  sightings_.collect();
  while (const std::optional<Sighting> sighting = sightings_.next()) {
    if (sighting->bearings.empty()) {
      recent_.clear();
    } else {
      recent_.push_back(sighting->bearings.front());
    }
  }
}

std::optional<estimation::Bearing> LedRays::steady() const {
  if (!recent_.full()) return std::nullopt;
  return *std::ranges::min_element(recent_, {}, [this](const estimation::Bearing& ray) {
    double sum = 0.0;
    for (const estimation::Bearing& other : recent_) sum += (ray.direction - other.direction).norm();
    return sum;
  });
}

// The point nearest to all rays:  sum (I - d d') (point - origin) = 0
std::optional<LedRays::Crossing> LedRays::crossing() const {
  constexpr double kLeastSpreadRad = 0.03;
  if (kept_.size() < 2) return std::nullopt;
  Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (const estimation::Bearing& ray : kept_) {
    const Eigen::Matrix3d across = (Eigen::Matrix3d::Identity() - ray.direction * ray.direction.transpose()) / kept();
    normal += across;
    right += across * ray.origin_m;
  }
  if (normal.determinant() < kLeastSpreadRad * kLeastSpreadRad) return std::nullopt;

  Crossing found{.point_m = normal.inverse() * right, .least_range_m = std::numeric_limits<double>::infinity()};
  for (const estimation::Bearing& ray : kept_) {
    found.worst_miss_m = std::max(found.worst_miss_m, ray.direction.cross(found.point_m - ray.origin_m).norm());
    found.least_range_m = std::min(found.least_range_m, ray.direction.dot(found.point_m - ray.origin_m));
  }
  return found;
}

}  // namespace hil::tasks
