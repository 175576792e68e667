#include "estimation/beacons/pose.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <boost/container/static_vector.hpp>

#include "estimation/beacons/pose_cost.h"
#include "estimation/beacons/starts.h"
#include "estimation/beacons/three_point.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::estimation::beacons {
namespace {

/// A minimum is ruled out when its cost is this much higher: odds of a hundred to one.
constexpr double kDecisiveCost = 9.2;
/// Of the range.
constexpr double kLoosePosition = 0.3;
/// Where noise hides the size of the target, the least cost lies at infinity.
constexpr double kNoPosition = 5.0;

/// Whether noise as stated would give this cost less than once in a thousand times (Wilson and Hilferty).
bool is_misfit(double cost, int freedoms) {
  if (freedoms <= 0) return false;
  const double spread = 2.0 / (9.0 * freedoms);
  const double root = 1.0 - spread + 3.09 * std::sqrt(spread);
  return cost > freedoms * root * root * root;
}

bool has_repeats(std::span<const Sighting> sightings) {
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if ((sightings[i].beacon_m - sightings[j].beacon_m).squaredNorm() < kSamePlaceM * kSamePlaceM) return true;
    }
  }
  return false;
}

/// Descends from many starts, and keeps the lowest minima.
class MinimumSearch {
 public:
  MinimumSearch(const CameraModel& camera, std::span<const Sighting> sightings, const Aids& aids, double sigma_px)
      : aids_(aids), cost_(camera, sightings, aids, sigma_px) {
    for (const Sighting& sighting : sightings) {
      const std::optional<Eigen::Vector3d> ray = camera.unproject(sighting.pixel);
      if (!ray) continue;
      points_.push_back(sighting.beacon_m);
      rays_.push_back(*ray);
    }
    freedoms_ = static_cast<int>(2 * sightings.size()) + (aids.range ? 1 : 0) + (aids.attitude ? 3 : 0) - 6;
    triangle_ = wide_triangle(points());
  }

  [[nodiscard]] Points points() const { return {points_.data(), points_.size()}; }
  [[nodiscard]] bool collinear() const { return !triangle_; }

  void from_everywhere() {
    if (aids_.attitude) from_attitude();
    if (!triangle_) return;
    const bool led_by_attitude = aids_.attitude && aids_.attitude->sigma_rad < kLooseAttitudeRad && fits();
    if (led_by_attitude) return;
    from_three(*triangle_);
    from_mirror();
    // Noise can rob one triangle of the solution that matters.
    constexpr std::size_t kSpareTriangles = 8;
    for (std::size_t i = 0; i < std::min(points_.size(), kSpareTriangles) && !fits(); ++i) {
      const std::size_t n = points_.size();
      const std::size_t stride = std::max<std::size_t>(n / 3, 1);
      from_three({i, (i + stride) % n, (i + 2 * stride) % n});
    }
    if (minima_.empty()) from_orthogonal_iteration();
  }

  void from_multi_sensor() { from(multi_sensor_start(points_[0], rays_[0], aids_.range->range_m, *attitude())); }

  // Its error is blind to which side of the camera the beacons are on.
  void from_orthogonal_iteration() {
    Eigen::Isometry3d start = orthogonal_iteration(points(), rays(), attitude());
    const Eigen::Vector3d centre = start * cost_.centre_m();
    if (centre.dot(rays_[0]) < 0.0) {
      const Eigen::Matrix3d half_turn = rotation_by(std::numbers::pi * centre.normalized());
      start.linear() = attitude().value_or(half_turn * start.linear());
      start.translation() = -centre - start.linear() * cost_.centre_m();
    }
    from(start);
  }

  [[nodiscard]] PoseSolution solution() const {
    if (minima_.empty()) return {};
    const PoseCost::Minimum& best = minima_.front();
    PoseSolution solution{.best = best.fit, .freedoms = freedoms_, .noise_scale = std::sqrt(variance_scale())};
    const Eigen::Isometry3d& pose = best.fit.camera_T_target;
    const Matrix6d about_centre = variance_scale() * inverse_of_positive(best.information);
    if (!about_centre.allFinite()) return {};
    solution.covariance = moved_covariance(about_centre, -(pose.linear() * cost_.centre_m()));

    const double range_share = largest_sigma(about_centre.topLeftCorner<3, 3>()) / (pose * cost_.centre_m()).norm();
    if (!(range_share < kNoPosition)) return {};

    if (minima_.size() > 1 && minima_[1].fit.cost < decisive_cost()) solution.rival = minima_[1].fit;
    const bool loose =
        largest_sigma(about_centre.bottomRightCorner<3, 3>()) > kLooseAttitudeRad || range_share > kLoosePosition;
    solution.status = solution.rival || loose ? PoseStatus::ambiguous : PoseStatus::ok;
    return solution;
  }

 private:
  [[nodiscard]] Points rays() const { return {rays_.data(), rays_.size()}; }
  [[nodiscard]] std::optional<Eigen::Matrix3d> attitude() const {
    return aids_.attitude ? std::optional(aids_.attitude->camera_R_target) : std::nullopt;
  }
  [[nodiscard]] bool fits() const { return !minima_.empty() && !is_misfit(minima_.front().fit.cost, freedoms_); }
  [[nodiscard]] double variance_scale() const { return fits() ? 1.0 : minima_.front().fit.cost / freedoms_; }
  [[nodiscard]] double decisive_cost() const { return minima_.front().fit.cost + kDecisiveCost * variance_scale(); }

  void from(const Eigen::Isometry3d& start) {
    const double hopeless = minima_.empty() ? std::numeric_limits<double>::infinity() : decisive_cost();
    const std::optional<PoseCost::Minimum> found = cost_.descend(start, hopeless, {minima_.data(), minima_.size()});
    if (!found) return;
    minima_.push_back(*found);
    for (std::size_t i = minima_.size() - 1; i > 0 && minima_[i].fit.cost < minima_[i - 1].fit.cost; --i) {
      std::swap(minima_[i], minima_[i - 1]);
    }
    if (minima_.size() == minima_.capacity()) minima_.pop_back();
  }

  void from_three(const Triple& corners) {
    const auto [a, b, c] = corners;
    const ThreeRays rays({rays_[a], rays_[b], rays_[c]});
    for (const Eigen::Isometry3d& pose : rays.poses({points_[a], points_[b], points_[c]})) from(pose);
  }

  void from_mirror() {
    if (!minima_.empty()) from(cost_.mirrored(minima_.front().fit.camera_T_target));
  }

  void from_attitude() {
    if (aids_.range) from_range_and_attitude();
    if (points_.size() == 1 || fits()) return;
    from(placed_on_rays(points(), rays(), *attitude()));
    if (!fits()) from_orthogonal_iteration();
  }

  // |d ray + offset| = range. Both roots are positive where the beacon is farther from its transducer than the range.
  void from_range_and_attitude() {
    const Range& range = *aids_.range;
    const Eigen::Vector3d offset = *attitude() * (range.to_m - points_[0]) - range.from_m;
    const double middle = -offset.dot(rays_[0]);
    const double half =
        std::sqrt(std::max(middle * middle - offset.squaredNorm() + range.range_m * range.range_m, 0.0));
    for (const double distance_m : {middle + half, middle - half}) {
      if (distance_m > 0.0) from(multi_sensor_start(points_[0], rays_[0], distance_m, *attitude()));
    }
  }

  const Aids& aids_;
  PoseCost cost_;
  int freedoms_ = 0;
  boost::container::static_vector<Eigen::Vector3d, kMaxBeacons> points_;
  boost::container::static_vector<Eigen::Vector3d, kMaxBeacons> rays_;
  std::optional<Triple> triangle_;
  boost::container::static_vector<PoseCost::Minimum, 5> minima_;  // The lowest first.
};

}  // namespace

std::string_view name_of(PoseStatus status) {
  constexpr std::array<std::string_view, 6> kNames{"ok", "ambiguous", "too_few", "collinear", "repeated", "no_fit"};
  return kNames[static_cast<std::size_t>(status)];
}

std::string_view cause_of(PoseStatus status) {
  constexpr std::array<std::string_view, 6> kCauses{
      "",
      "another pose fits almost as well",
      "too few beacons: a pose takes four, or three with a range, two with an attitude, one with both",
      "the beacons are collinear, so without an attitude the turn about their line is not determined",
      "repeated beacons: two are in the same place",
      "no pose puts the beacons at their pixels"};
  return kCauses[static_cast<std::size_t>(status)];
}

PoseSolution solve_pose(const CameraModel& camera, std::span<const Sighting> sightings, const Aids& aids,
                        const PoseOptions& options) {
  if (sightings.size() < aids.beacons_needed()) return {.status = PoseStatus::too_few};
  if (sightings.size() > kMaxBeacons) return {};
  if (has_repeats(sightings)) return {.status = PoseStatus::repeated};
  MinimumSearch search(camera, sightings, aids, options.sigma_px);
  if (search.points().size() < sightings.size()) return {};
  if (search.collinear() && !aids.attitude) return {.status = PoseStatus::collinear};

  using Start = PoseOptions::Start;
  const bool fully_aided = aids.range && aids.attitude;
  if (options.start == Start::every) {
    search.from_everywhere();
  } else if (options.start != Start::orthogonal_iteration && fully_aided) {
    search.from_multi_sensor();
  } else if (options.start != Start::multi_sensor) {
    if (sightings.size() == 1) return {.status = PoseStatus::too_few};
    search.from_orthogonal_iteration();
  }
  return search.solution();
}

}  // namespace hil::estimation::beacons
