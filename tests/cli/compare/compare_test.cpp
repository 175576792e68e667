#include <functional>

#include <Eigen/Geometry>
#include <doctest/doctest.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "hil/files/trajectory.h"
#include "hil/log/recorder.h"
#include "tests/support/process.h"

namespace hil::test {
namespace {

using Eigen::Isometry3d;
using Eigen::Vector3d;
using Motion = std::function<Isometry3d(double)>;
using RowWriter = std::function<std::string(double, const Isometry3d&)>;

Isometry3d placed(const Vector3d& position, double angle = 0.0, const Vector3d& axis = Vector3d::UnitZ()) {
  Isometry3d pose(Eigen::AngleAxisd(angle, axis.normalized()));
  pose.translation() = position;
  return pose;
}

Isometry3d wander(double t) {
  return placed({std::sin(t) + 0.2 * t, std::cos(1.7 * t), 0.3 * std::sin(0.6 * t)}, std::sin(0.1 * t * t), {1, 2, 3});
}
Isometry3d straight(double t) { return placed({t, 0.0, 0.0}); }
Isometry3d still(double /*t*/) { return placed({0.1, 0.2, 0.3}); }

/// The same motion, as an estimator with a world and a scale of its own gives it.
Motion elsewhere(const Motion& motion, double scale = 1.0, const Vector3d& axis = {3, -1, 2}) {
  return [=](double t) {
    Isometry3d pose = motion(t);
    pose.translation() *= scale;
    return placed({4.0, -5.0, 6.0}, 2.0, axis) * pose;
  };
}

PoseRecord record_of(double t, const Isometry3d& pose) {
  const Eigen::Quaterniond q(pose.linear());
  return {Time(from_seconds(t)), {pose(0, 3), pose(1, 3), pose(2, 3)}, {q.x(), q.y(), q.z(), q.w()}};
}

std::string as_tum(double t, const Isometry3d& pose) { return tum_row(record_of(t, pose)); }

std::string as_kitti(double /*t*/, const Isometry3d& pose) {
  std::string row;
  for (int i = 0; i < 12; ++i) row += fmt::format("{:.6e}{}", pose(i / 4, i % 4), i == 11 ? '\n' : ' ');
  return row;
}

constexpr std::int64_t kEpochS = 1'400'000'000;

RowWriter as_euroc(const char* tail) {
  return [tail](double t, const Isometry3d& pose) {
    const auto [time, p, q] = record_of(t, pose);
    return fmt::format("{},{},{},{},{},{},{},{}{}\n", (time.time_since_epoch() + std::chrono::seconds(kEpochS)).count(),
                       p[0], p[1], p[2], q[3], q[0], q[1], q[2], tail);
  };
}

struct Trajectories {
  std::string file(const Motion& motion, const RowWriter& row = as_tum, int rows = 101, double step_s = 0.1) {
    std::string text;
    for (int i = 0; i < rows; ++i) text += row(step_s * i, motion(step_s * i));
    return written(text);
  }
  std::string written(const std::string& text) { return scratch.write(fmt::format("{}.txt", ++files), text); }

  Scratch scratch;
  int files = 0;
};

struct Compared {
  explicit Compared(std::vector<std::string> words) {
    words.insert(words.begin(), {"compare", "--json"});
    finished = run_hil(std::move(words));
    json = nlohmann::json::parse(finished.out);
  }
  double operator[](const char* key) const {
    REQUIRE_MESSAGE(finished.status == 0, finished.err);
    return json.at(key);
  }
  [[nodiscard]] bool says(std::string_view words, int status = 0) const {
    return finished.status == status && finished.err.find(words) != std::string::npos;
  }

  Finished finished;
  nlohmann::json json;
};

doctest::Approx about(double value) { return doctest::Approx(value).epsilon(1e-6); }

void check_against(const nlohmann::json& reference, const std::string& truth, const std::string& estimate) {
  for (const auto& [align, key] : {std::pair{"none", "unaligned"}, {"se3", "se3"}, {"sim3", "sim3"}}) {
    const Compared result({truth, estimate, "--align", align});
    CHECK(result["pairs"] == reference["pairs"].get<double>());
    for (const char* part : {"rmse", "mean", "median", "std", "min", "max"}) {
      CHECK(result[fmt::format("ape_{}_m", part).c_str()] ==
            about(reference[fmt::format("ape_trans_m_{}", key)][part]));
      CHECK(result[fmt::format("rpe_{}_m", part).c_str()] == about(reference["rpe_1frame_trans_m"][part]));
    }
    CHECK(result["rpe_rmse_deg"] == about(reference["rpe_1frame_rot_deg"]["rmse"]));
  }
}

TEST_CASE("compare gives the reference figures of the TUM and EuRoC recordings" * doctest::skip(!have_data())) {
  for (const auto& [set, truth] :
       {std::pair{"euroc-v102", "V102_groundtruth.csv"}, std::pair{"tum-fr1-xyz", "freiburg1_xyz-groundtruth.txt"}}) {
    const std::filesystem::path folder = data_path("trajectories") / set;
    const auto references = nlohmann::json::parse(contents_of(folder / "reference.json"));
    for (const auto& entry : references.items()) check_against(entry.value(), folder / truth, folder / entry.key());
  }
}

TEST_CASE_FIXTURE(Trajectories, "compare aligns only when asked, and each way undoes what it should") {
  const std::string truth = file(wander);
  const std::string moved = file(elsewhere(wander));
  const Compared plain({truth, moved});
  CHECK(plain["ape_rmse_m"] > 5.0);
  CHECK(plain["rpe_rmse_m"] < 1e-9);
  CHECK(plain.finished.err.empty());
  CHECK(Compared({truth, moved, "--align", "se3"})["ape_rmse_m"] < 1e-9);
  CHECK(Compared({truth, moved, "--align", "origin"})["ape_rmse_m"] < 1e-9);
  CHECK(Compared({truth, moved, "--align", "yaw"})["ape_rmse_m"] > 0.1);
  CHECK(Compared({truth, file(elsewhere(wander, 1.0, {0, 0, 1})), "--align", "yaw"})["ape_rmse_m"] < 1e-9);

  const Compared scaled({truth, file(elsewhere(wander, 0.25)), "--align", "sim3", "--out", scratch / "out"});
  CHECK(scaled["scale"] == about(4.0));
  CHECK(scaled["ape_max_deg"] < 1e-6);
  CHECK(scaled["rpe_rmse_m"] > 0.05);
  CHECK(scaled["rpe_scaled_rmse_m"] < 1e-9);
  CHECK(Compared({truth, scratch / "out/aligned.tum"})["ape_rmse_m"] < 1e-9);
  CHECK(std::ranges::count(contents_of(scratch / "out/errors.csv"), '\n') == 102);
  CHECK(contents_of(scratch / "out/report.html").find("Relative error") != std::string::npos);
  CHECK(Compared({truth, moved, "--out", scratch / "out"}).says("--force", 2));

  const auto mirrored = [](double t) { return placed(wander(t).translation().cwiseProduct(Vector3d(1, 1, -1))); };
  CHECK(Compared({truth, file(mirrored), "--align", "se3"})["ape_rmse_m"] > 0.1);
}

TEST_CASE_FIXTURE(Trajectories, "a path that stands still or runs straight gives figures, aligned or not") {
  for (const Motion& motion : {Motion(still), Motion(straight)}) {
    const std::string truth = file(motion);
    const Compared plain({truth, file([&](double t) { return placed({0.0, 0.03, 0.04}) * motion(t); })});
    CHECK(plain["ape_rmse_m"] == about(0.05));
    CHECK(plain["rpe_rmse_m"] < 1e-12);
    for (const char* align : {"se3", "sim3"}) {
      const Compared aligned({truth, file(elsewhere(motion)), "--align", align, "--out", scratch / "out", "--force"});
      CHECK(aligned["ape_rmse_m"] < 1e-9);
      CHECK(aligned["ape_rmse_deg"] < 0.01);
      CHECK(aligned["scale"] == about(1.0));
      CHECK(aligned.says("a path "));
    }
  }
  // A scale of zero would make any estimate of a still truth perfect.
  CHECK(Compared({file(still), file(straight), "--align", "sim3"})["ape_rmse_m"] == about(std::sqrt(8.5)));

  const Compared single({file(still), file(straight, as_tum, 1), "--out", scratch / "single"});
  CHECK(single["ape_rmse_m"] == about(std::sqrt(0.14)));
  CHECK(single.json["rpe_rmse_m"].is_null());
}

TEST_CASE_FIXTURE(Trajectories, "relative error goes over poses, seconds or metres, and KITTI's drift over 100s of m") {
  const auto at_speed = [](double speed) { return [speed](double t) { return straight(speed * t); }; };
  const std::string truth = file(at_speed(32.0), as_tum, 101, 0.125);
  const std::string fast = file(at_speed(32.32), as_tum, 101, 0.125);
  CHECK(Compared({truth, fast, "--delta", "3"})["rpe_rmse_m"] == about(0.12));
  CHECK(Compared({truth, fast, "--delta", "0.5", "--delta-unit", "s"})["rpe_rmse_m"] == about(0.16));
  CHECK(Compared({truth, fast, "--delta", "20", "--delta-unit", "m"})["rpe_rmse_m"] == about(0.2));
  // Each stretch ends at the first pose past its length: 8 of 104 m, 5 of 204 m and 3 of 304 m.
  CHECK(Compared({truth, fast})["drift_percent"] == about((8 * 1.04 + 5 * 1.02 + 3 * 3.04 / 3) / 16));
}

TEST_CASE_FIXTURE(Trajectories, "KITTI files pair by row, or by the times of another file") {
  const std::string truth = file(wander, as_kitti);
  const Compared same({truth, file(elsewhere(wander), as_kitti), "--align", "se3"});
  CHECK(same["pairs"] == 101);
  CHECK(same["ape_rmse_m"] < 2e-6);
  CHECK(same["rpe_rmse_deg"] < 1e-4);
  CHECK(Compared({truth, file(wander)})["ape_rmse_deg"] < 1e-4);

  const std::string key_frames = file(wander, as_tum, 20, 0.5);
  const std::string times = file(wander, [](double t, const Isometry3d&) { return fmt::format("{:e}\n", t); });
  const std::string stamped =
      file(wander, [](double t, const Isometry3d& pose) { return fmt::format("{} {}", t, as_kitti(t, pose)); });
  CHECK(Compared({truth, key_frames}).says("--truth-times", 2));
  CHECK(Compared({truth, key_frames, "--truth-times", times})["ape_max_m"] < 2e-6);
  CHECK(Compared({stamped, key_frames})["ape_max_m"] < 2e-6);
  const auto by_frame = [](double t, const Isometry3d& pose) {
    return fmt::format("{:.0f} {}", 10 * t, as_kitti(t, pose));
  };
  const Compared some({truth, file(wander, by_frame, 20, 0.5)});
  CHECK(some["pairs"] == 20);
  CHECK(some["ape_max_m"] < 2e-6);
  CHECK(Compared({truth, file(wander, by_frame, 30, 0.5)}).says("--truth-times", 2));
  CHECK(Compared({truth, file(wander, as_kitti, 100)}).says("it has 100", 2));
  CHECK(Compared({truth, truth, "--time-offset", "1"}).says("neither file has times", 2));
  CHECK(Compared({truth, written("1 2 3 4 5 6 7 8 9 10 11 12\n")}).says(":1: this is no KITTI pose", 2));
}

TEST_CASE_FIXTURE(Trajectories, "EuRoC rows without a header have qw first, and are refused where that is in doubt") {
  const std::string estimate = file(wander);
  const std::string offset = std::to_string(kEpochS);
  for (const char* tail : {",0,0,0,0,0,0,0,0,0", ",0,0,0,"}) {
    CHECK(Compared({file(wander, as_euroc(tail)), estimate, "--time-offset", offset})["ape_max_deg"] < 1e-9);
  }
  const std::string bare = file(wander, as_euroc(""));
  CHECK(Compared({bare, estimate}).says("qw may come last", 2));
  CHECK(Compared({written("0.5 1 2 3 0 0 0 1 0.1 0.2 0.3\n"), estimate}).says("qw may come last", 2));
  CHECK(Compared({bare, estimate, "--time-offset", offset, "--truth-format", "euroc"})["ape_max_deg"] < 1e-9);
  const std::string named = written(
      "#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],q_RS_w [],q_RS_x [],"
      "q_RS_y [],q_RS_z []\n" +
      contents_of(bare));
  CHECK(Compared({named, estimate, "--time-offset", offset})["ape_max_deg"] < 1e-9);
  CHECK(Compared({named, estimate}).says("--time-offset 1400000000.000", 1));
}

TEST_CASE_FIXTURE(Trajectories, "an offset between the clocks is found from the motion, unless that does not tell") {
  const std::string truth = file(wander, as_tum, 1001, 0.01);
  const std::string late = file([](double t) { return elsewhere(wander, 0.5)(t - 0.237); });
  const Compared found({truth, late, "--find-offset", "1", "--interpolate", "--align", "sim3"});
  CHECK(std::abs(found["time_offset_s"] + 0.237) < 5e-4);
  CHECK(found["ape_rmse_m"] < 1e-3);
  CHECK(Compared({truth, late, "--time-offset", "-0.237", "--interpolate", "--align", "sim3"})["ape_rmse_m"] < 1e-4);
  CHECK(Compared({truth, late, "--find-offset", "0.1"}).says("end of the range", 1));
  CHECK(Compared({file(straight), file(straight), "--find-offset", "1"}).says("cannot find the time offset", 1));
  const std::string swinging = file([](double t) { return straight(std::sin(std::numbers::pi * t)); });
  CHECK(Compared({swinging, swinging, "--find-offset", "1.5"}).says("fit about equally", 1));
}

TEST_CASE_FIXTURE(Trajectories, "a pose pairs with the nearest truth in reach, and only a mere copy is dropped") {
  const std::string truth = written("0 0 0 0 0 0 0 1\n1 1 0 0 0 0 0 1\n1 9 0 0 0 0 0 1\n2 2 0 0 0 0 0 1\n");
  const std::string estimate = written(
      "2.009 2 0 0 0 0 0 1\n1 1 0 0 0 0 0 1\n1 1 0 0 0 0 0 1\n1 1 3 0 0 0 0 -1\n"
      "1.4 1.4 0 0 0 0 0 1\n");
  const Compared result({truth, estimate});
  CHECK(result["pairs"] == 3);
  CHECK(result["ape_mean_m"] == about(1.0));
  CHECK(result["ape_max_deg"] == 0.0);
  CHECK(result.json["warnings"].size() == 4);
  CHECK(Compared({truth, estimate, "--max-dt", "0.6"})["ape_mean_m"] == about(3.4 / 4));
  CHECK(Compared({truth, estimate, "--max-dt", "0.6", "--interpolate"})["ape_median_m"] < 1e-12);
  CHECK(Compared({truth, written("0.5 0 0 0 0 0 0 1\n")}).says("--max-dt", 1));
}

TEST_CASE_FIXTURE(Trajectories, "one log may hold both, and other topics can be named") {
  const std::string log = scratch / "run.mcap";
  Recorder recorder;
  const std::array topics{recorder.topic<PoseRecord>("/truth/pose", "world"),
                          recorder.topic<PoseRecord>("/estimate/pose", "world"),
                          recorder.topic<PoseRecord>("/reference/pose", "world")};
  recorder.open(log, Recorder::Writing::between_ticks);
  for (int tick = 0; tick < 20; ++tick) {
    const double t = 0.1 * tick;
    recorder.begin_tick(Time(from_seconds(t)));
    for (int i = 0; i < 3; ++i) topics[i].publish(record_of(t, placed({0.0, 0.0, 0.01 * i}) * wander(t)));
    recorder.end_tick();
  }
  recorder.close();
  CHECK(Compared({log, log})["ape_rmse_m"] == about(0.01));
  CHECK(Compared({file(wander), log, "--estimate-topic", "/reference/pose"})["ape_rmse_m"] == about(0.02));
  CHECK(Compared({log, log, "--truth-topic", "/truth/pos"}).says("did you mean '/truth/pose'", 2));
  CHECK(Compared({log, log, "--truth-frame", "base"}).says("--truth-frame", 2));
}

TEST_CASE_FIXTURE(Trajectories, "compare names what is wrong with its input") {
  const std::string good = file(wander);
  CHECK(Compared({good, scratch / "none.tum"}).says("none.tum", 2));
  CHECK(Compared({good, written("")}).says("is empty", 2));
  CHECK(Compared({good, written("0 1 2 3\n")}).says("12 for KITTI", 2));
  CHECK(Compared({good, written("0 0 0 0 0 0 0 1\n1 nan 0 0 0 0 0 1\n")}).says(":2: column 'x'", 2));
  CHECK(Compared({good, written("0 1e200 0 0 0 0 0 1\n")}).says("lies beyond", 2));
  CHECK(Compared({good, scratch.write("a.mcap", "text")}).says("not an MCAP log", 2));
  CHECK(Compared({good, good, "--align", "sim"}).says("sim3", 2));
  CHECK(Compared({good, good, "--delta", "0.5"}).says("whole number", 2));
  CHECK(Compared({good, good, "--time-offset", "1e19"}).says("must be from", 2));
}

}  // namespace
}  // namespace hil::test
