#include "cli/beacons/study.h"

#include "estimation/beacons/pose_cost.h"
#include "estimation/geometry/rotation_vector.h"
#include "hil/base/progress.h"

namespace hil::cli::beacons {
namespace {

// The error of an estimator that is linearised at the truth, on the draw's own noise:  (J' J)^-1 J' r.
void add_error_at_limit(const estimation::CameraModel& camera, const Draw& draw, const Aids& aids, double sigma_px,
                        PoseErrors& errors) {
  const Eigen::Isometry3d& truth = draw.camera_T_target;
  estimation::Matrix6d information = pose_information(camera, truth, {}, sigma_px, aids);
  estimation::Vector6d pull = estimation::Vector6d::Zero();
  for (const auto& [beacon_m, pixel] : draw.sightings) {
    estimation::CameraModel::Jacobian by_point;
    const Eigen::Vector2d noise = pixel - camera.project(truth * beacon_m, &by_point).value();
    pull += pixel_by_pose(by_point, truth.linear() * beacon_m).transpose() * noise / (sigma_px * sigma_px);
    information += beacon_information(camera, truth, beacon_m, sigma_px);
  }
  if (aids.range) {
    const PredictedRange exact(*aids.range, truth, Eigen::Vector3d::Zero());
    pull += exact.by_pose * (aids.range->range_m - exact.range_m) / std::pow(aids.range->sigma_m, 2);
  }
  if (aids.attitude) {
    pull.tail<3>() += estimation::rotation_vector(aids.attitude->camera_R_target * truth.linear().transpose()) /
                      std::pow(aids.attitude->sigma_rad, 2);
  }
  const estimation::Vector6d error = estimation::inverse_of_positive(information) * pull;
  if (!error.allFinite()) return;
  errors.position_m.add(error.head<3>().norm());
  errors.attitude_deg.add(estimation::degrees(error.tail<3>().norm()));
}

}  // namespace

// Each run has a stream of its own, so that all points of a sweep share their vehicles and their noise.
StudyPoint run_point(const Setting& setting, std::uint64_t runs, std::uint64_t seed) {
  const estimation::CameraModel camera = scenario_camera();
  Random seeds(seed, "beacons");
  StudyPoint point;
  for (std::uint64_t run = 0; run < runs; ++run) {
    Random random(seeds());
    const Draw draw = draw_scenario(camera, setting, random);
    for (std::size_t mix = 0; mix < kMixes.size(); ++mix) {
      const Aids aids{kMixes[mix].range ? draw.aids.range : std::nullopt,
                      kMixes[mix].attitude ? draw.aids.attitude : std::nullopt};
      if (setting.beacons < aids.beacons_needed()) continue;
      const auto solve = [&](PoseOptions::Start start, PoseErrors& errors) {
        const PoseSolution solution = solve_pose(camera, draw.sightings, aids, {setting.sigma_px, start});
        if (!solution.found()) return;
        errors.add(draw.camera_T_target, solution.best.camera_T_target, solution.status == PoseStatus::ambiguous);
      };
      solve(PoseOptions::Start::every, point[mix][0]);
      solve(PoseOptions::Start::paper, point[mix][1]);
      add_error_at_limit(camera, draw, aids, setting.sigma_px, point[mix][2]);
    }
  }
  return point;
}

Study run_study(const Setting& setting, std::uint64_t runs, std::uint64_t seed) {
  Study study{.runs = runs, .seed = seed, .setting = setting};
  study.sweeps = {{"beacons", "Beacons seen", 4, {1, 2, 3, 4, 5, 6, 8, 10}},
                  {"sigma_px", "Pixel noise (px)", 5, {0.5, 1, 2, 3, 4, 5}},
                  {"distance_m", "Distance (m)", 6, {3, 5, 7, 9, 12, 15}}};
  std::size_t points = 0;
  for (const Sweep& sweep : study.sweeps) points += sweep.values.size();
  Progress progress("Sweeping", points);
  study.at_setting = run_point(setting, runs, seed);
  for (Sweep& sweep : study.sweeps) {
    for (const double value : sweep.values) {
      Setting varied = setting;
      if (sweep.key == "beacons") varied.beacons = static_cast<std::size_t>(value);
      if (sweep.key == "sigma_px") varied.sigma_px = value;
      if (sweep.key == "distance_m") varied.distance_m = value;
      sweep.points.push_back(varied == setting ? study.at_setting : run_point(varied, runs, seed));
      progress.advance();
    }
  }
  return study;
}

}  // namespace hil::cli::beacons
