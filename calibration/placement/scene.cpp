#include "calibration/placement/scene.h"

#include <limits>

#include "estimation/geometry/rotation_vector.h"
#include "hil/base/error.h"

namespace hil::calibration::placement {
namespace {

Eigen::Vector3d draw_in(const Eigen::AlignedBox3d& box, double at_ends, Random& random) {
  Eigen::Vector3d shares;
  for (double& share : shares) share = random.chance(at_ends) ? std::round(random.uniform()) : random.uniform();
  return box.min() + shares.cwiseProduct(box.sizes());
}

View view_of(const SceneOptions& options, const Eigen::Vector3d& position_m, const Eigen::Vector3d& attitude_deg) {
  const auto about = [&](int axis) {
    return estimation::rotation_by(estimation::radians(attitude_deg[axis]) * Eigen::Vector3d::Unit(axis));
  };
  Eigen::Isometry3d pose(Eigen::Translation3d{position_m});
  pose.linear() = options.poses.camera_R_level * about(2) * about(1) * about(0) * options.poses.vehicle_R_hull;
  return {pose, options.origin_m - pose.linear().transpose() * position_m};
}

}  // namespace

std::vector<View> Scene::draw_views(std::size_t count, Random& random, double at_ends) const {
  constexpr std::size_t kTriesForEach = 1000;
  const PoseRange& range = options_.poses;
  std::vector<View> views;
  for (std::size_t tries = 0; views.size() < count; ++tries) {
    if (tries > kTriesForEach * count) throw InputError("the range of positions lies outside the camera's picture");
    const Eigen::Vector3d position_m = draw_in(range.position_m, at_ends, random);
    const auto pixel = camera_.project(position_m);
    if (!pixel || !camera_.in_picture(*pixel)) continue;

    views.push_back(view_of(options_, position_m, draw_in(range.attitude_deg, at_ends, random)));
  }
  return views;
}

Beacon Scene::beacon_at(const Site& site) const {
  return {.position_m = site.position_m, .axis = site.normal, .half_angle_rad = options_.beam_rad / 2.0};
}

std::optional<Site> Scene::facing_out(const Site& site) const {
  std::optional<Site> outward = hull_->facing_out(site);
  if (!outward) return std::nullopt;
  const View usual = view_of(options_, options_.poses.position_m.center(), options_.poses.attitude_deg.center());
  const Eigen::Vector3d to_camera_m = usual.camera_m - site.position_m;
  const Site back{site.position_m, -outward->normal};
  const bool open =
      back.normal.dot(to_camera_m) > 0.0 && !hull_->blocks(back, back.normal) && !hull_->blocks(back, to_camera_m);
  return open ? back : outward;
}

bool Scene::hides_anything() const {
  return options_.occlusion || options_.beam_rad < 2.0 * std::numbers::pi || options_.camera.width_px > 0;
}

bool Scene::sees(const View& view, const Beacon& beacon) const {
  if (!beacon.shines_on(view.camera_m)) return false;
  const auto pixel = camera_.project(view.camera_T_origin * (beacon.position_m - options_.origin_m));
  if (!pixel || !camera_.in_picture(*pixel)) return false;
  return !options_.occlusion || !hull_->blocks({beacon.position_m, beacon.axis}, view.camera_m - beacon.position_m);
}

estimation::Matrix6d Scene::information(const View& view, const Beacon& beacon) const {
  return estimation::beacons::beacon_information(camera_, view.camera_T_origin, beacon.position_m - options_.origin_m,
                                                 options_.sigma_px);
}

// Eliminating the attitude leaves the inverse of the position's covariance, whose determinant is the product of the
// last three pivots. This is the search's inner loop, and several times faster than an inverse.
double position_volume_m3(estimation::Matrix6d information) {
  constexpr double kRounding = 1e-12;
  const double least_pivot = kRounding * information.trace();
  double determinant = 1.0;
#pragma GCC unroll 6
  for (int k = 5; k >= 0; --k) {
    const double pivot = information(k, k);
    if (pivot <= least_pivot) return std::numeric_limits<double>::infinity();
    if (k < 3) determinant *= pivot;
#pragma GCC unroll 5
    for (int j = 0; j < k; ++j) {
      const double factor = information(j, k) / pivot;
      for (int i = 0; i <= j; ++i) information(i, j) -= factor * information(i, k);
    }
  }
  return 4.0 / 3.0 * std::numbers::pi / std::sqrt(determinant);
}

}  // namespace hil::calibration::placement
