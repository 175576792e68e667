#include "estimation/beacons/matching.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include <Eigen/LU>

#include "estimation/beacons/pose_cost.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::estimation::beacons {
namespace {

/// Some pairs, and the pose that they leave, as an error about where the pixels were linearised.
struct Branch {
  Vector6d shift;
  Matrix6d covariance;
  Names names;
  double worth = 0.0;
  double nis = 0.0;
};

/// Takes the beacons one by one, and keeps the few best ways to have paired them so far.
class BeamSearch {
 public:
  BeamSearch(std::span<const Light> lights, const Branch& root, double sigma_px)
      : lights_(lights), variance_px2_(sigma_px * sigma_px), branches_{root} {}

  void add_beacon(std::size_t beacon, const Eigen::Vector2d& pixel, const Eigen::Matrix<double, 2, 6>& by_pose) {
    choices_.clear();
    std::array<Expectation, kWidth> expected;
    for (std::size_t i = 0; i < branches_.size(); ++i) {
      const Branch& branch = branches_[i];
      Expectation& e = expected[i];
      e.pixel = pixel + by_pose * branch.shift;
      e.cross = branch.covariance.lazyProduct(by_pose.transpose());
      const Eigen::Matrix2d spread = by_pose.lazyProduct(e.cross) + variance_px2_ * Eigen::Matrix2d::Identity();
      e.information = spread.inverse();
      offer_lights(i, beacon, e, worth_of_match(std::sqrt(spread.determinant())));
    }
    const auto kept = choices_.begin() + static_cast<std::ptrdiff_t>(std::min(choices_.size(), kWidth));
    std::partial_sort(choices_.begin(), kept, choices_.end(), [](const Choice& a, const Choice& b) {
      return std::tie(b.worth, a.branch, a.light) < std::tie(a.worth, b.branch, b.light);
    });

    Branches next;
    for (auto choice = choices_.begin(); choice != kept && choice->worth > choices_[0].worth - kDepth; ++choice) {
      Branch& branch = next.emplace_back(branches_[choice->branch]);
      if (choice->light == kHidden) continue;
      const Expectation& e = expected[choice->branch];
      const Eigen::Matrix<double, 6, 2> gain = e.cross * e.information;
      const Eigen::Vector2d residual = lights_[choice->light].pixel - e.pixel;
      branch.nis += residual.dot(e.information * residual);
      branch.shift += gain * residual;
      branch.covariance -= gain.lazyProduct(e.cross.transpose());
      branch.names.give(choice->light, beacon);
      branch.worth = choice->worth;
    }
    branches_ = next;
  }

  [[nodiscard]] const Branch& best() const { return branches_.front(); }

 private:
  static constexpr std::size_t kWidth = 8;
  /// A little more than one match is worth, so that "this beacon is hidden" stays open until the next is known.
  static constexpr double kDepth = 36.0;
  static constexpr std::size_t kHidden = kMaxLights;
  using Branches = boost::container::static_vector<Branch, kWidth>;

  struct Expectation {
    Eigen::Vector2d pixel;
    Eigen::Matrix<double, 6, 2> cross;
    Eigen::Matrix2d information;
  };
  struct Choice {
    double worth;
    std::size_t branch;
    std::size_t light;
  };

  /// What speaks against a light that has a brighter one close by: it may be that one's reflection.
  [[nodiscard]] double dimness(std::size_t index) const {
    constexpr double kMost = 8.0;
    const Light& light = lights_[index];
    double brightest = light.brightness;
    for (const Light& other : lights_) {
      const bool close = (other.pixel - light.pixel).squaredNorm() < 200.0 * variance_px2_;
      if (close) brightest = std::max(brightest, other.brightness);
    }
    return light.brightness > 0.0 ? std::min(2.0 * kMost * (1.0 - light.brightness / brightest), kMost) : 0.0;
  }

  void offer_lights(std::size_t index, std::size_t beacon, const Expectation& expected, double worth) {
    const Branch& branch = branches_[index];
    choices_.push_back({branch.worth, index, kHidden});
    if (!std::isfinite(worth)) return;
    for (std::size_t i = 0; i < lights_.size(); ++i) {
      if (!lights_[i].may_be(beacon) || branch.names.has(i)) continue;
      const Eigen::Vector2d residual = lights_[i].pixel - expected.pixel;
      const double nis = residual.dot(expected.information * residual);
      const double bonus = lights_[i].name == Light::kUnnamed ? 0.0 : kWorthOfName;
      if (nis < gate_) choices_.push_back({branch.worth + worth + bonus - dimness(i) - nis, index, i});
    }
  }

  std::span<const Light> lights_;
  double variance_px2_;
  double gate_ = chi_square_gate(2);
  Branches branches_;
  boost::container::static_vector<Choice, kWidth*(kMaxLights + 1)> choices_;
};

}  // namespace

Match match_lights(const CameraModel& camera, const Layout& layout, std::span<const Light> lights,
                   const Eigen::Isometry3d& predicted, const Matrix6d& covariance, double sigma_px) {
  constexpr int kMostRounds = 6;
  // One or two lights fit almost any loose prediction. This is the worth of a light within about 5 px.
  constexpr double kWorthOfFew = 8.0;
  const Eigen::Vector3d& centre_m = layout.centre_m();
  lights = lights.first(std::min(lights.size(), kMaxLights));

  Match match{{}, predicted};
  Eigen::Isometry3d& pose = match.camera_T_target;
  for (int round = 0; round < kMostRounds; ++round) {
    Branch root{.covariance = covariance};
    root.shift.head<3>() = predicted * centre_m - pose * centre_m;
    root.shift.tail<3>() = rotation_vector(predicted.linear() * pose.linear().transpose());
    BeamSearch search(lights, root, sigma_px);
    const Eigen::Vector3d camera_m = pose.inverse().translation();
    for (std::size_t i = 0; i < layout.size(); ++i) {
      CameraModel::Jacobian by_point;
      const std::optional<Eigen::Vector2d> pixel = camera.project(pose * layout[i].position_m, &by_point);
      if (!pixel || !layout[i].shines_on(camera_m, kBeamMarginRad)) continue;
      search.add_beacon(i, *pixel, pixel_by_pose(by_point, pose.linear() * (layout[i].position_m - centre_m)));
    }

    const Branch& best = search.best();
    if (best.names.count() < 3 && best.worth < kWorthOfFew) return {{}, predicted};
    const Eigen::Vector3d centre = pose * centre_m + best.shift.head<3>();
    match.names = best.names;
    match.worth = best.worth;
    match.nis = best.nis;
    pose.linear() = rotation_by(best.shift.tail<3>()) * pose.linear();
    pose.translation() = centre - pose.linear() * centre_m;
    // The pixels are linear to about the square of this.
    if (best.shift.tail<3>().norm() + best.shift.head<3>().norm() / centre.norm() < 0.02) break;
  }
  return match;
}

}  // namespace hil::estimation::beacons
