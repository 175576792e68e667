#include <doctest/doctest.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cli/beacons/scenario.h"
#include "hil/files/table.h"
#include "hil/files/trajectory.h"
#include "hil/loop/motion.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

constexpr const char* kPoseCamera = "K: [860, 0, 807.5, 0, 860, 615.5, 0, 0, 1]\nD: []\n";
const std::vector<Eigen::Vector3d> kPoseBeacons{
    {-0.3, 0.02, 0.0}, {0.31, 0.11, 0.05}, {0.05, -0.21, -0.16}, {-0.12, 0.19, 0.24}, {0.17, -0.07, 0.21}};
const std::vector<std::string> kPoseIds{"1", "2", "<b>", "=bow", "5"};

/// A target that drifts at 4 m, recorded at 10 Hz on the clock of 1970.
struct PoseFiles {
  PoseFiles(std::size_t seen, bool with_ids) {
    const estimation::CameraModel camera = cli::beacons::scenario_camera();
    Random random(1);
    for (std::size_t i = 0; i < kPoseBeacons.size(); ++i) {
      const Eigen::Vector3d mm = 1e3 * kPoseBeacons[i];
      beacons += fmt::format("{},{},{},{}\n", kPoseIds[i], mm.x(), mm.y(), mm.z());
    }
    pixels = with_ids ? "t,id,u,v\n" : "t,u,v\n";
    for (int step = 0; step < 60; ++step) {
      const std::string t = fmt::format("170000000{}.{}", step / 10, step % 10);
      const Eigen::Quaterniond q(Eigen::AngleAxisd(0.3 + 0.005 * step, Eigen::Vector3d(0.6, 0.8, 0.0)));
      const Eigen::Vector3d p(0.01 * step, 0.2, 4.0);
      for (std::size_t i = 0; i < seen; ++i) {
        const Eigen::Vector2d pixel = camera.project(q * kPoseBeacons[i] + p).value();
        pixels += fmt::format("{},{}{},{}\n", t, with_ids ? kPoseIds[i] + "," : "", pixel.x() + random.normal(0.5),
                              pixel.y() + random.normal(0.5));
      }
      ranges += fmt::format("{},{}\n", t, p.norm());
      attitudes += fmt::format("{},{},{},{},{}\n", t, q.x(), q.y(), q.z(), q.w());
      truth += fmt::format("{} {} {} {} {} {} {} {}\n", t, p.x(), p.y(), p.z(), q.x(), q.y(), q.z(), q.w());
    }
  }

  Finished run(const std::vector<std::string>& more = {}) const {
    std::vector<std::string> words{"estimate",  "pose",
                                   "--beacons", scratch.write("beacons.csv", beacons),
                                   "--camera",  scratch.write("camera.yaml", kPoseCamera),
                                   "--pixels",  scratch.write("pixels.csv", pixels),
                                   "--truth",   scratch.write("truth.tum", truth),
                                   "--out",     scratch / "out",
                                   "--force",   "--json"};
    words.insert(words.end(), more.begin(), more.end());
    return run_hil(words);
  }

  nlohmann::json result(const std::vector<std::string>& more = {}) const {
    const Finished finished = run(more);
    CAPTURE(finished.err);
    REQUIRE(finished.status == 0);
    return nlohmann::json::parse(finished.out);
  }

  void refused(int status, const char* cause, const std::vector<std::string>& more = {}) const {
    const Finished finished = run(more);
    CAPTURE(finished.err);
    CHECK(finished.status == status);
    CHECK(finished.err.find(cause) != std::string::npos);
  }

  Scratch scratch;
  std::string beacons = "id,x_mm,y_mm,z_mm\n";
  std::string pixels;
  std::string ranges = "t,range\n";
  std::string attitudes = "t,qx,qy,qz,qw\n";
  std::string truth;
};

TEST_CASE("estimate pose solves each time alone, with ids or without, and does better with --track") {
  for (const bool with_ids : {true, false}) {
    const PoseFiles files(5, with_ids);
    const auto alone = files.result({"--sigma-px", "0.5"});
    CHECK(alone["poses"] == 60);
    CHECK(alone["max_error_m"] < 0.08);
    CHECK(alone["max_error_deg"] < 2.0);
    const TrajectoryFile written = read_trajectory(files.scratch / "out/estimate.tum");
    CHECK(written.poses.back().time == Time(1'700'000'005'900ms));
    CHECK(to_isometry(written.poses.back()).translation().x() == doctest::Approx(0.59).epsilon(0.01));
    const std::string report = contents_of(files.scratch / "out/report.html");
    CHECK(report.find("&lt;b&gt;") != std::string::npos);
    CHECK(report.find("pose NEES") != std::string::npos);
    CHECK(contents_of(files.scratch / "out/lights.csv").find("\"'=bow\"") != std::string::npos);

    const auto tracked = files.result({"--sigma-px", "0.5", "--track", "--velocity-walk", "0.02"});
    CHECK(tracked["statuses"]["tracking"] >= 50);
    CHECK(tracked["rms_error_m"] < 0.7 * alone["rms_error_m"].get<double>());
  }
}

TEST_CASE("estimate pose needs one beacon with range and attitude, by each method") {
  const PoseFiles files(1, true);
  const std::string ranges = files.scratch.write("r.csv", files.ranges);
  const std::string attitudes = files.scratch.write("a.csv", files.attitudes);
  for (const char* how : {"--method=default", "--method=paper", "--method=multi-sensor", "--track"}) {
    CAPTURE(how);
    const auto json = files.result({"--ranges", ranges, "--attitudes", attitudes, how});
    CHECK(json["poses"] == 60);
    CHECK(json["max_error_m"] < 0.04);
  }
  files.refused(1, "too few beacons", {"--ranges", ranges});
  files.refused(1, "too few beacons", {"--track"});
  files.refused(1, "check the clocks", {"--attitudes", attitudes, "--ranges", files.scratch.write("r.csv", "5,4\n")});
  files.refused(2, "needs --ranges and --attitudes", {"--method", "multi-sensor"});
}

TEST_CASE("estimate pose writes an ambiguous pose, flags it, and still succeeds") {
  PoseFiles files(0, true);
  files.beacons = "1,0,0,0\n2,0.05,0,0\n3,0.05,0.05,0\n4,0,0.05,0\n";
  files.pixels = "0,1,800,600\n0,2,821.5,600\n0,3,821.4,615\n0,4,800.1,615\n1,1,800,600\n1,1,801,600\n";
  files.truth = "0 0 0 2 0 0 0 1\n";
  const Finished run = files.run({"--sigma-px", "0.5"});
  CHECK(run.status == 0);
  CHECK(run.err.find("pixels.csv:6: this row repeats a time stamp") != std::string::npos);
  CHECK(run.err.find("no pose in 1 of 2 frames: too few") != std::string::npos);
  CHECK(read_trajectory(files.scratch / "out/estimate.tum").poses.size() == 1);
  const Table table = Table::read(files.scratch / "out/poses.csv", {{"status"}, {"ambiguous"}, {"rival_z"}, {"c66"}});
  CHECK(table.integer(0, "ambiguous") == 1);
  CHECK(table.number(0, "rival_z") == doctest::Approx(2.0).epsilon(0.05));
  CHECK(table.number(0, "c66") > 0.0);
  CHECK(table.text(1, "status") == "too_few");
}

TEST_CASE("estimate pose names collinear and repeated beacons as the cause") {
  for (const bool with_ids : {true, false}) {
    PoseFiles files(4, with_ids);
    files.beacons = "id,x,y,z\n1,0,0,0\n2,0.1,0.1,0\n<b>,0.3,0.3,0\n=bow,0.4,0.4,0\n";
    files.refused(1, "collinear");
    files.refused(1, "collinear", {"--track"});
  }
  PoseFiles files(4, true);
  files.beacons = "id,x,y,z\n1,0,0,0\n2,1,0,0\n3,0,1,0\n4,1,0,0\n";
  files.refused(2, "beacons.csv:5: repeated beacons: two are in the same place (id 2, 4)");
  files.beacons = "id,x,y,z\n1,0,0,0\n2,1,0,0\n1.0,0,1,0\n";
  files.refused(2, "beacons.csv:4: repeated beacons: the id '1' is also on line 2");
  files.beacons = "id,x,y,z,code\n1,0,0,0,0011\n2,1,0,0,*..*\n";
  files.refused(2, "repeated blink codes");
  files.beacons = "id,x,y,z\nport,0,0,0\n";
  files.refused(2, "none of its ids is in");
}

}  // namespace
}  // namespace hil::test
