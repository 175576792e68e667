#include "calibration/placement/assessment.h"

#include <algorithm>
#include <limits>

#include "estimation/geometry/rotation_vector.h"

namespace hil::calibration::placement {
namespace {

using estimation::Matrix6d;
using estimation::beacons::Sighting;

constexpr std::size_t kHeldOutPoses = 2000;
constexpr std::size_t kSimulatedPoses = 4;
constexpr std::size_t kPicturesOfEach = 300;

/// `seen` gets the indices of the beacons that the view sees.
Matrix6d information_in(const Scene& scene, const View& view, std::span<const Beacon> beacons,
                        std::vector<std::size_t>& seen) {
  seen.clear();
  Matrix6d sum = Matrix6d::Zero();
  for (std::size_t i = 0; i < beacons.size(); ++i) {
    if (!scene.sees(view, beacons[i])) continue;
    seen.push_back(i);
    sum += scene.information(view, beacons[i]);
  }
  return sum;
}

Assessment::Figures figures_of(const Scene& scene, std::span<const Beacon> beacons,
                               std::vector<Assessment::Pose> poses) {
  std::ranges::sort(poses, std::greater(), &Assessment::Pose::volume_m3);
  std::vector<std::size_t> seen;
  const Matrix6d covariance = estimation::inverse_of_positive(information_in(scene, poses[0].view, beacons, seen));
  Assessment::Figures figures{.worst_volume_m3 = poses[0].volume_m3,
                              .volume_99_percent_m3 = poses[poses.size() / 100].volume_m3,
                              .median_volume_m3 = poses[poses.size() / 2].volume_m3,
                              .worst_sigma_m = std::sqrt(covariance.diagonal().head<3>().sum())};
  Random random(0, "held-out pictures");
  for (const Assessment::Pose& pose : std::span(poses).first(std::min(kSimulatedPoses, poses.size()))) {
    const Simulation found = simulate(scene, pose.view, beacons, kPicturesOfEach, random);
    figures.simulated = {std::max(figures.simulated.volume_m3, found.volume_m3),
                         std::max(figures.simulated.flipped_fraction, found.flipped_fraction)};
  }
  for (const Assessment::Pose& pose : poses) {
    figures.flipped_fraction += simulate(scene, pose.view, beacons, 1, random).flipped_fraction;
  }
  figures.flipped_fraction /= static_cast<double>(poses.size());
  return figures;
}

}  // namespace

Simulation simulate(const Scene& scene, const View& view, std::span<const Beacon> beacons, std::size_t pictures,
                    Random& random) {
  const SceneOptions& options = scene.options();
  std::vector<Sighting> exact;
  for (const Beacon& beacon : beacons) {
    const Eigen::Vector3d beacon_m = beacon.position_m - options.origin_m;
    if (scene.sees(view, beacon)) exact.push_back({beacon_m, *scene.camera().project(view.camera_T_origin * beacon_m)});
  }

  std::vector<Sighting> noisy;
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  Eigen::Matrix3d squares = Eigen::Matrix3d::Zero();
  double found = 0.0;
  double upright = 0.0;
  for (std::size_t picture = 0; picture < pictures; ++picture) {
    noisy = exact;
    for (Sighting& sighting : noisy) {
      for (double& coordinate : sighting.pixel) coordinate += random.normal(options.sigma_px);
    }
    const auto solution = estimation::beacons::solve_pose(scene.camera(), noisy, {}, {options.sigma_px});
    if (!solution.found()) continue;
    const auto error = estimation::beacons::pose_error(view.camera_T_origin, solution.best.camera_T_target);
    sum += error.head<3>();
    squares += error.head<3>() * error.head<3>().transpose();
    found += 1.0;
    if (error.tail<3>().norm() <= estimation::radians(45.0)) upright += 1.0;
  }

  const auto all = static_cast<double>(pictures);
  Simulation result{std::numeric_limits<double>::infinity(), 1.0 - upright / all};
  if (found < std::max(4.0, all / 2.0)) return result;
  const Eigen::Matrix3d covariance = (squares - sum * sum.transpose() / found) / (found - 1.0);
  result.volume_m3 = 4.0 / 3.0 * std::numbers::pi * std::sqrt(std::max(covariance.determinant(), 0.0));
  return result;
}

Assessment assess(const Scene& scene, std::span<const Beacon> beacons) {
  Assessment result{.seen_fractions = std::vector(beacons.size(), 0.0)};
  Random random(0, "held-out poses");
  std::vector<Assessment::Pose> seeing_four;
  std::vector<std::size_t> seen;
  for (const View& view : scene.draw_views(kHeldOutPoses, random)) {
    const double volume_m3 = position_volume_m3(information_in(scene, view, beacons, seen));
    result.poses.push_back({view, seen.size(), volume_m3});
    if (seen.size() >= kBeaconsForAPose) seeing_four.push_back(result.poses.back());
    for (const std::size_t beacon : seen) result.seen_fractions[beacon] += 1.0;
  }
  for (double& fraction : result.seen_fractions) fraction /= kHeldOutPoses;
  result.four_seen_fraction = static_cast<double>(seeing_four.size()) / kHeldOutPoses;
  if (!seeing_four.empty()) result.figures = figures_of(scene, beacons, std::move(seeing_four));
  return result;
}

}  // namespace hil::calibration::placement
