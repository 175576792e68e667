#include <doctest/doctest.h>
#include <fmt/core.h>

#include "estimation/geometry/angles.h"
#include "estimation/geometry/rotation_vector.h"
#include "hil/files/table.h"
#include "hil/files/trajectory.h"
#include "hil/loop/motion.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

/// Runs `hil estimate pose` on a public recording, as docs/beacons.md tells a user to.
struct RecordingRun {
  RecordingRun(const char* beacons, const std::filesystem::path& camera, const char* images,
               std::vector<std::string> words = {}) {
    REQUIRE(Process({source_path("scripts/beacon-inputs"), scratch / "in"}).wait().status == 0);
    words.insert(words.begin(), {"estimate", "pose", "--beacons", scratch / "in" / beacons, "--camera",
                                 scratch / "in" / camera, "--images", data_path(images), "--out", scratch / "out"});
    const Finished run = run_hil(words);
    CAPTURE(run.err);
    REQUIRE(run.status == 0);
    for (const PoseRecord& record : read_trajectory(scratch / "out/estimate.tum").poses) {
      poses.push_back(to_isometry(record));
    }
  }

  Scratch scratch;
  std::vector<Eigen::Isometry3d> poses;
};

TEST_CASE("the real OSVR headset is found from pixels and geometry alone" * doctest::skip(!have_data())) {
  const RecordingRun run("osvr.csv", "osvr-real.yaml", "beacons/osvr-hdk/real");
  const Table reference =
      Table::read(data_path("beacons/osvr-hdk/reference_poses.csv"), {{"rx"}, {"ry"}, {"rz"}, {"tx"}, {"ty"}, {"tz"}});
  REQUIRE(run.poses.size() == 8);
  double worst = 0.0;
  double worst_deg = 0.0;
  for (std::size_t i = 0; i < run.poses.size(); ++i) {
    const auto at = [&](const char* column) { return reference.number(i, column); };
    const double range_m = Eigen::Vector3d(at("tx"), at("ty"), at("tz")).norm();
    const Eigen::Matrix3d attitude = estimation::rotation_by({at("rx"), at("ry"), at("rz")});
    const Eigen::Vector3d turn = estimation::rotation_vector(run.poses[i].linear() * attitude.transpose());
    worst = std::max(worst, std::abs(run.poses[i].translation().norm() / range_m - 1.0));
    worst_deg = std::max(worst_deg, estimation::degrees(turn.norm()));
  }
  MESSAGE(fmt::format("worst range {:.2f} %, attitude {:.1f} deg", 100.0 * worst, worst_deg));
  CHECK(worst < 0.03);
  // The face plate is nearly the same upside down.
  CHECK(worst_deg < 5.0);
}

TEST_CASE("the simulated OSVR headset's codes are read, and its published positions met" *
          doctest::skip(!have_data())) {
  for (const std::vector<std::string>& words : {std::vector<std::string>{}, {"--track"}}) {
    const RecordingRun run("osvr.csv", "osvr-simulated.yaml", "beacons/osvr-hdk/simulated", words);
    REQUIRE(run.poses.size() == 32);
    // What is published is where the camera is: its y and z, and the ends of its sweep in x.
    Eigen::AlignedBox3d sweep;
    for (const Eigen::Isometry3d& pose : run.poses) sweep.extend(pose.inverse().translation());
    const double worst_m = std::max((sweep.min() - Eigen::Vector3d(-0.035, 0.025, 0.3)).lpNorm<Eigen::Infinity>(),
                                    (sweep.max() - Eigen::Vector3d(0.115, 0.025, 0.3)).lpNorm<Eigen::Infinity>());
    CHECK(worst_m < 0.003);

    const Table lights = Table::read(run.scratch / "out/lights.csv", {{"id"}, {"blinks_as"}});
    int read = 0;
    int confirmed = 0;
    for (std::size_t row = 0; row < lights.size(); ++row) {
      if (lights.text(row, "blinks_as").empty()) continue;
      ++read;
      confirmed += lights.text(row, "blinks_as") == lights.text(row, "id") ? 1 : 0;
    }
    MESSAGE(fmt::format("worst {:.2f} mm; geometry confirms {} of {} codes", 1e3 * worst_m, confirmed, read));
    // A code is whole from the 16th picture on. LEDs at the sides merge and part, which can spell a code too.
    CHECK(confirmed >= 17 * 18);
    CHECK(confirmed >= 0.85 * read);
  }
}

TEST_CASE("the UVDAR grid gives its reference ranges through a fisheye, and is flagged as symmetric" *
          doctest::skip(!have_data())) {
  const std::filesystem::path data = data_path("beacons/uvdar-led-grid");
  const RecordingRun run("uvdar.csv", std::filesystem::absolute(data / "reference_camera.yml"),
                         "beacons/uvdar-led-grid/images");
  const Table reference = Table::read(data / "reference_poses.csv", {{"centre_range"}});
  const Table ours = Table::read(run.scratch / "out/poses.csv", {{"range"}, {"beacons"}, {"ambiguous"}});
  REQUIRE(ours.size() == 26);
  double worst = 0.0;
  for (std::size_t i = 0; i < ours.size(); ++i) {
    worst = std::max(worst, std::abs(ours.number(i, "range") / reference.number(i, "centre_range") - 1.0));
    CHECK(ours.integer(i, "beacons") == 35);
    CHECK(ours.integer(i, "ambiguous") == 1);
  }
  MESSAGE(fmt::format("worst range {:.3f} %", 100.0 * worst));
  CHECK(worst < 0.01);
}

}  // namespace
}  // namespace hil::test
