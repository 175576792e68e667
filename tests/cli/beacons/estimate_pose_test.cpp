#include <functional>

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

TEST_CASE("estimate pose pairs readings whose stamps are a little late, and says how late others are") {
  const PoseFiles files(1, true);
  const auto late = [&](const char* name, std::string table, const char* digits) {
    for (std::size_t at = table.find("\n1"); at != std::string::npos; at = table.find("\n1", at + 1)) {
      table.insert(table.find(',', at), digits);
    }
    return files.scratch.write(name, table);
  };
  const std::vector<std::string> readings{"--ranges", late("r.csv", files.ranges, "03"), "--attitudes",
                                          late("a.csv", files.attitudes, "2")};
  for (const char* how : {"--method=default", "--track"}) {
    std::vector<std::string> words = readings;
    words.emplace_back(how);
    CHECK(files.result(words)["poses"] == 60);
  }
  files.refused(1, "usually 0.003 s away", {readings[0], readings[1], "--max-gap", "0.001"});
}

/// Six beacons that stand 3 m away for 20 frames. `spoil` may change the pixels of each, or add to its rows.
void spoil_files(PoseFiles& files, const std::function<std::string(int, std::vector<Eigen::Vector2d>&)>& spoil) {
  std::vector<Eigen::Vector3d> beacons = kPoseBeacons;
  beacons.emplace_back(-0.25, -0.2, 0.1);
  files.beacons = files.pixels = files.truth = "";
  for (std::size_t i = 0; i < beacons.size(); ++i) {
    files.beacons += fmt::format("{},{},{},{}\n", i, beacons[i].x(), beacons[i].y(), beacons[i].z());
  }
  for (int step = 0; step < 20; ++step) {
    std::vector<Eigen::Vector2d> pixels;
    pixels.reserve(beacons.size());
    for (const Eigen::Vector3d& beacon : beacons) {
      pixels.push_back(cli::beacons::scenario_camera().project(beacon + Eigen::Vector3d(0.0, 0.0, 3.0)).value());
    }
    files.pixels += spoil(step, pixels);
    for (std::size_t i = 0; i < pixels.size(); ++i) {
      files.pixels += fmt::format("{},{},{},{}\n", step / 10.0, i, pixels[i].x(), pixels[i].y());
    }
    files.truth += fmt::format("{} 0 0 3 0 0 0 1\n", step / 10.0);
  }
}

TEST_CASE("estimate pose leaves out pixels with wrong ids, and says so") {
  const auto mixed_up = [](int step, std::vector<Eigen::Vector2d>& pixels) {
    if (step % 4 == 3) std::swap(pixels[1], pixels[4]);
    return "";
  };
  const auto always_astray = [](int /*step*/, std::vector<Eigen::Vector2d>& pixels) {
    pixels[2].x() += 60.0;
    return "";
  };
  const auto reflected = [](int step, std::vector<Eigen::Vector2d>& pixels) {
    return fmt::format("{},2,{},{}\n", step / 10.0, pixels[2].x() + 4.0, pixels[2].y());
  };
  for (const char* how : {"--method=default", "--track"}) {
    const auto check = [&](const auto& spoil, const char* warning) {
      PoseFiles files(0, true);
      spoil_files(files, spoil);
      const Finished run = files.run({how, "--sigma-px", "1"});
      CAPTURE(how);
      CHECK_MESSAGE(run.err.find(warning) != std::string::npos, run.err);
      CHECK(nlohmann::json::parse(run.out).at("max_error_deg") < 0.01);
    };
    check(mixed_up, "10 of 120 pixels do not fit their ids");
    check(always_astray, "most often id '2'");
    check(reflected, "repeats a time stamp and id");
  }
}

TEST_CASE("estimate pose sees in many frames of four beacons that the sigma is too small") {
  const PoseFiles files(4, true);
  CHECK(files.run({"--sigma-px", "0.2"}).err.find("times what the sigmas allow") != std::string::npos);
  CHECK(files.run({"--sigma-px", "0.5"}).err.empty());
}

TEST_CASE("estimate pose flags a frame whose range is wild") {
  const PoseFiles files(5, true);
  const std::string ranges = files.scratch.write("r.csv", "1700000001.0,9\n");
  const auto json = files.result({"--ranges", ranges, "--sigma-px", "0.5"});
  CHECK(json["statuses"]["ambiguous"] == 1);
  CHECK(json["statuses"]["ok"] == 59);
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
