#include <benchmark/benchmark.h>

#include "cli/beacons/scenario.h"
#include "estimation/beacons/tracker.h"
#include "tests/cli/beacons/opencv_pose.h"

namespace hil::cli::beacons {
namespace {

/// The paper's setting: four beacons at 9 m, with 2 px of noise.
std::vector<Draw> paper_draws() {
  const estimation::CameraModel camera = scenario_camera();
  Random random(1);
  std::vector<Draw> draws(1000);
  for (Draw& draw : draws) draw = draw_scenario(camera, {}, random);
  return draws;
}

void beacon_pose(benchmark::State& state, bool aided) {
  const estimation::CameraModel camera = scenario_camera();
  const std::vector<Draw> draws = paper_draws();
  const Aids none;
  while (state.KeepRunningBatch(std::ssize(draws))) {
    for (const Draw& draw : draws) {
      benchmark::DoNotOptimize(solve_pose(camera, draw.sightings, aided ? draw.aids : none, {Setting{}.sigma_px}));
    }
  }
}

void beacon_pose_opencv(benchmark::State& state) {
  const estimation::Intrinsics intrinsics = scenario_camera().intrinsics();
  std::vector<test::OpenCvPose> problems;
  for (const Draw& draw : paper_draws()) problems.emplace_back(intrinsics, draw);
  cv::setNumThreads(1);
  while (state.KeepRunningBatch(std::ssize(problems))) {
    for (const test::OpenCvPose& problem : problems) benchmark::DoNotOptimize(problem.solve());
  }
}

/// Six steady beacons at 3 m.
void beacon_tracking(benchmark::State& state) {
  const estimation::CameraModel camera = scenario_camera();
  Random random(1);
  std::vector<Beacon> beacons;
  std::vector<Light> lights;
  for (const Sighting& seen : draw_scenario(camera, {6, 0.3, 3.0}, random).sightings) {
    beacons.push_back({.position_m = seen.beacon_m});
    lights.push_back({.pixel = seen.pixel});
  }
  Tracker tracker(camera, Layout(beacons));
  double time_s = 0.0;
  while (time_s < 1.0) tracker.add_picture(time_s += 0.05, lights);
  for ([[maybe_unused]] auto iteration : state) {
    tracker.add_picture(time_s += 0.05, lights);
    if (!tracker.estimate(time_s).usable()) return state.SkipWithError("the target is not tracked");
  }
}

BENCHMARK_CAPTURE(beacon_pose, vision, false)->Name("beacon_pose/hil")->Unit(benchmark::kMicrosecond);
BENCHMARK(beacon_pose_opencv)->Name("beacon_pose/opencv")->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(beacon_pose, aided, true)->Name("beacon_pose_aided")->Unit(benchmark::kMicrosecond);
BENCHMARK(beacon_tracking)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace hil::cli::beacons
