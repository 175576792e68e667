#include <doctest/doctest.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cli/beacons/statistics.h"
#include "tests/cli/beacons/opencv_pose.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

TEST_CASE("in the paper's setting, vision alone is no worse than OpenCV, and with both aids there are no flips") {
  using namespace cli::beacons;
  const estimation::CameraModel camera = scenario_camera();
  Random random(1);
  PoseErrors vision;
  PoseErrors aided;
  PoseErrors peer;
  std::size_t refused = 0;
  for (int run = 0; run < 3000; ++run) {
    const Draw draw = draw_scenario(camera, {}, random);
    const auto solve = [&](const Aids& aids, PoseErrors& errors) {
      const PoseSolution solution = solve_pose(camera, draw.sightings, aids, {.sigma_px = 2.0});
      REQUIRE(solution.found());
      errors.add(draw.camera_T_target, solution.best.camera_T_target, solution.status == PoseStatus::ambiguous);
    };
    solve(draw.aids, aided);
    const std::optional<Eigen::Isometry3d> theirs = OpenCvPose(camera.intrinsics(), draw).solve();
    refused += theirs ? 0 : 1;
    if (!theirs) continue;
    peer.add(draw.camera_T_target, *theirs, false);
    solve({}, vision);
  }
  for (const auto& [name, errors] : {std::pair{"aided", aided}, {"vision", vision}, {"OpenCV", peer}}) {
    MESSAGE(fmt::format("{}: {:.4f} m, {:.3f} deg; of {}, {} flips, {} of them flagged; {} flagged", name,
                        *errors.position_m.median(), *errors.attitude_deg.median(), errors.count(), errors.flips,
                        errors.flips_flagged, errors.flagged));
  }
  CHECK(*aided.position_m.median() <= 0.16);
  CHECK(*aided.attitude_deg.median() <= 4.9);
  CHECK(aided.flips == 0);
  CHECK(refused < 30);
  CHECK(*vision.position_m.median() <= *peer.position_m.median());
  CHECK(*vision.attitude_deg.median() <= *peer.attitude_deg.median());
  CHECK(vision.flips <= peer.flips);
  CHECK(10 * vision.flips_flagged >= 9 * vision.flips);
}

TEST_CASE("study beacons sweeps three things for four mixes, and comes near the limit") {
  const Scratch scratch;
  const Finished run = run_hil({"study", "beacons", "--runs", "100", "--out", scratch / "out", "--json"});
  REQUIRE(run.status == 0);
  const auto json = nlohmann::json::parse(run.out);
  REQUIRE(json["mixes"].size() == 4);
  REQUIRE(json["sweeps"].size() == 3);
  for (const auto& mix : json["sweeps"]["sigma_px"][0]["mixes"]) {
    const double ratio = mix["default"]["median_error_m"].get<double>() / mix["limit"]["median_error_m"].get<double>();
    CHECK(ratio > 0.6);
    CHECK(ratio < 1.5);
  }
  const auto& one_beacon = json["sweeps"]["beacons"][0]["mixes"];
  CHECK(one_beacon["vision"]["default"]["poses"] == 0);
  CHECK(one_beacon["vision_range_attitude"]["paper"]["poses"] == 100);
  CHECK(contents_of(scratch / "out/report.html").find("as in its figure 6") != std::string::npos);
  CHECK(run_hil({"study", "beacons", "--runs", "0"}).status == 2);
}

}  // namespace
}  // namespace hil::test
