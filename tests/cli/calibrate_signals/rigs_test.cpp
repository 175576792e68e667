#include <algorithm>

#include "estimation/geometry/angles.h"
#include "estimation/geometry/rotation_vector.h"
#include "hil/base/random.h"
#include "tests/cli/calibrating.h"

namespace hil::test {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using Words = std::vector<std::string>;

/// Errors that are drawn for a rig, and the options that give them to its simulation.
class DrawnErrors {
 public:
  DrawnErrors(const char* rig, int seed)
      : random_(seed, "rig errors"), options_{"--rig", rig, "--seed", std::to_string(seed)} {}

  /// Each of `middle`, give or take `reach`.
  std::vector<double> about(std::vector<double> middle, double reach) {
    for (double& value : middle) value += random_.uniform(-reach, reach);
    return middle;
  }
  void set(std::string_view key, std::string_view yaml) {
    options_.insert(options_.end(), {"--set", fmt::format("rig.{}={}", key, yaml)});
  }
  std::vector<double> set_about(std::string_view key, const std::vector<double>& middle, double reach) {
    std::vector<double> values = about(middle, reach);
    set(key, values.size() == 1 ? fmt::format("{}", values[0]) : flow_list(values));
    return values;
  }
  /// Gives x, y and yaw in degrees.
  std::vector<double> set_pose(std::string_view key, double reach_m, double reach_deg) {
    const std::vector<double> pose = about({0, 0, 0}, 1.0);
    set(key,
        fmt::format("{{x_m: {}, y_m: {}, yaw_deg: {}}}", reach_m * pose[0], reach_m * pose[1], reach_deg * pose[2]));
    return {reach_m * pose[0], reach_m * pose[1], reach_deg * pose[2]};
  }
  /// A bias that stands still, so that it has one true value.
  std::vector<double> set_triad(std::string_view sensor, std::string_view unit, double reach, const Matrix3d& matrix) {
    std::vector<double> bias = about({0, 0, 0}, reach);
    set(fmt::format("devices.imu.emulator.{}", sensor),
        fmt::format("{{bias_{0}: {1}, turn_on_bias_{0}: 0, drift_{0}: 0, scale_error: 0, matrix: {2}}}", unit,
                    flow_list(bias), flow_list(row_by_row(matrix))));
    return bias;
  }

  [[nodiscard]] nlohmann::json calibrate(const std::string& routine, const Scratch& folder, const Words& more = {},
                                         int status = 0) const {
    Words words{routine, "--out", folder / routine, "--force"};
    words.insert(words.end(), options_.begin(), options_.end());
    words.insert(words.end(), more.begin(), more.end());
    return calibrated(words, status);
  }

 private:
  Random random_;
  Words options_;
};

void tally_pose(SigmaTally& tally, const nlohmann::json& result, std::string_view name,
                const std::vector<double>& pose) {
  tally_values(tally, result, fmt::format("{}_position_m", name), {pose[0], pose[1]});
  tally_values(tally, result, fmt::format("{}_yaw_deg", name), {pose[2]});
}

void tally_wall_and_latency(SigmaTally& wall, SigmaTally& latency, DrawnErrors rig) {
  const Scratch folder;
  const std::vector<double> scanner = rig.set_pose("simulation.mount_errors.scanner", 0.02, 4.0);
  const std::vector<double> carriage = rig.set_pose("simulation.carriage", 0.015, 1.0);
  const std::vector<double> a_per_m = rig.set_about("simulation.wall.0.a_per_m", {-0.59}, 0.04);
  const std::vector<double> ends_m = rig.set_about("simulation.wall.0.x_range_m", {-0.6, 0.6}, 0.03);
  std::vector<double> xs = rig.about({-1, -1, 1, 1}, 0.02);
  std::vector<double> ys = rig.about({0.1, -2.4, -2.4, 0.1}, 0.02);
  xs.push_back(xs[0]);
  ys.push_back(ys[0]);
  for (std::size_t i = 0; i < xs.size(); ++i)
    rig.set(fmt::format("simulation.wall.1.points_m.{}", i), flow_list({xs[i], ys[i]}));
  const std::vector<double> scanner_s = rig.set_about("devices.scanner.emulator.latency_s", {0.033}, 0.03);
  const std::vector<double> imu_s = rig.set_about("devices.imu.emulator.latency_s", {0.021}, 0.02);

  const nlohmann::json found = rig.calibrate("wall", folder);
  tally_pose(wall, found, "scanner", scanner);
  tally_pose(wall, found, "carriage", carriage);
  tally_values(wall, found, "parabola_1_a_per_m", a_per_m);
  tally_values(wall, found, "parabola_1_x_range_m", ends_m);
  tally_values(wall, found, "polyline_1_x_m", xs);
  tally_values(wall, found, "polyline_1_y_m", ys);
  CHECK(std::ranges::min(numbers_in(found.at("sigma").at("parabola_1_x_range_m"))) > 0.0);
  const nlohmann::json delays = calibrated({"latency", "--log", folder / "wall/run-0001.mcap"});
  tally_values(latency, delays, "scanner_latency_s", scanner_s);
  tally_values(latency, delays, "imu_latency_s", imu_s);
}

void tally_thrusters(SigmaTally& tally, DrawnErrors rig) {
  const Scratch folder;
  const std::vector<double> gains = rig.set_about("simulation.thruster_gains", {1.0, 0.7, 1.0, 1.0}, 0.15);
  const std::vector<double> lags_s = rig.set_about("simulation.thruster_lags_s", std::vector(4, 0.12), 0.05);
  const std::vector<double> lower_us = rig.about(std::vector(4, 1452.0), 12.0);
  const std::vector<double> upper_us = rig.about(std::vector(4, 1548.0), 12.0);
  for (std::size_t i = 0; i < 4; ++i)
    rig.set(fmt::format("simulation.thruster_dead_bands_us.{}", i), flow_list({lower_us[i], upper_us[i]}));
  const std::vector<double> added_kg = rig.set_about("simulation.added_mass_kg", {3.0, 3.0}, 1.5);
  const std::vector<double> linear = rig.set_about("simulation.drag_n_s_m", {3.0, 4.0}, 1.5);
  const std::vector<double> quadratic = rig.set_about("simulation.drag_n_s2_m2", {15.0, 20.0}, 5.0);

  const nlohmann::json found = rig.calibrate("thrusters", folder, {"--known-gain", fmt::format("0={}", gains[0])});
  // The scale is given exactly here, so the sigmas that allow for its error are only checked not to be exceeded.
  const auto check_scaled = [&](const std::string& key, const std::vector<double>& truth) {
    for (std::size_t i = 0; i < truth.size(); ++i) {
      CHECK_MESSAGE(std::abs(numbers_in(found.at(key))[i] - truth[i]) < 3.0 * numbers_in(found.at("sigma").at(key))[i],
                    key);
    }
  };
  check_scaled("reverse_gain", gains);
  check_scaled("mass_kg", {12.0 + added_kg[0], 12.0 + added_kg[1]});
  check_scaled("inertia_kg_m2", {0.6});
  tally_values(tally, found, "relative_gain", gains);
  tally_values(tally, found, "lag_s", lags_s);
  tally_values(tally, found, "dead_band_lower_us", lower_us);
  tally_values(tally, found, "dead_band_upper_us", upper_us);
  tally_values(tally, found, "drag_n_s_m", linear);
  tally_values(tally, found, "drag_n_s2_m2", quadratic);
  tally_values(tally, found, "yaw_drag_n_m_s", {0.15});
  tally_values(tally, found, "yaw_drag_n_m_s2", {0.2});
  tally_values(tally, found, "centre_m", {0.0, 0.0});
}

Matrix3d rotation_of_rpy(const std::vector<double>& rpy_deg) {
  const auto about = [&](int axis) {
    return estimation::rotation_by(estimation::radians(rpy_deg[axis]) * Vector3d::Unit(axis));
  };
  return about(2) * about(1) * about(0);
}

/// Draws the errors of both sensors, with matrices that are off by up to `reach`, and gives the result.
nlohmann::json tally_triads(SigmaTally& tally, DrawnErrors& rig, double reach, const Scratch& folder) {
  const auto near_identity = [&] { return Matrix3d(rig.about({1, 0, 0, 0, 1, 0, 0, 0, 1}, reach).data()); };
  const Matrix3d accel = near_identity().triangularView<Eigen::Upper>();
  const Matrix3d gyro = near_identity();
  const std::vector<double> accel_bias = rig.set_triad("accelerometer", "m_s2", 0.3, accel);
  const std::vector<double> gyro_bias = rig.set_triad("gyro", "rad_s", 0.05, gyro);
  nlohmann::json found = rig.calibrate("imu", folder);
  tally_values(tally, found, "accel_bias", accel_bias);
  tally_values(tally, found, "gyro_bias", gyro_bias);
  tally_values(tally, found, "accel_matrix", row_by_row(accel.inverse()));
  tally_values(tally, found, "gyro_matrix", row_by_row(gyro.inverse()));
  return found;
}

TEST_CASE("a raft's wall, scanner, carriage and delays are found within their sigmas") {
  SigmaTally wall;
  SigmaTally latency;
  for (int seed = 1; seed <= calibration_cases(2); ++seed)
    tally_wall_and_latency(wall, latency, {"raft-crooked", seed});
  wall.check("wall");
  latency.check("latency, on a raft");
}

TEST_CASE("a raft's thrusters, masses and drag are found within their sigmas, through pushes and a current") {
  SigmaTally tally;
  for (int seed = 1; seed <= calibration_cases(2); ++seed) tally_thrusters(tally, {"raft-crooked", seed});
  tally.check("thrusters");
}

TEST_CASE("an IMU on a raft is calibrated within its sigmas, and what a raft cannot show is said") {
  SigmaTally tally;
  for (int seed = 1; seed <= calibration_cases(2); ++seed) {
    DrawnErrors rig("raft-crooked", seed);
    rig.set("simulation.mount_errors.imu", "{}");
    const nlohmann::json found = tally_triads(tally, rig, 0.015, Scratch());
    CHECK(found.at("sigma").at("gyro_matrix").at(8) < 0.0005);
    CHECK(has_words(found.at("warnings").dump(), "since a raft stays level"));
  }
  tally.check("imu, on a raft");
}

TEST_CASE("an IMU on an arm, its rotation to the camera and the delays of both are found within their sigmas") {
  SigmaTally imu;
  SigmaTally latency;
  for (int seed = 1; seed <= calibration_cases(2); ++seed) {
    const Scratch folder;
    DrawnErrors rig("k1607-floating", seed);
    const Matrix3d tool_R_imu =
        rotation_of_rpy({0, -90, 90}) * rotation_of_rpy(rig.set_about("simulation.imu_error.rpy_deg", {0, 0, 0}, 3.0));
    const Matrix3d tool_R_camera = rotation_of_rpy(rig.set_about("simulation.camera_error.rpy_deg", {0, 0, 0}, 2.0));
    const double imu_s = rig.set_about("devices.imu.emulator.latency_s", {0.011}, 0.01)[0];
    const double camera_s = rig.set_about("devices.camera.emulator.latency_s", {0.04}, 0.03)[0];
    const nlohmann::json found = tally_triads(imu, rig, 0.02, folder);
    const auto as_degrees = [](const Matrix3d& rotation) {
      return calibration::as_list(estimation::degrees(1.0) * estimation::rotation_vector(rotation));
    };
    tally_values(imu, found, "mount_rotation_deg", as_degrees(tool_R_imu));
    tally_values(imu, found, "camera_rotation_deg", as_degrees(tool_R_camera.transpose() * tool_R_imu));

    const nlohmann::json delays = rig.calibrate("latency", folder);
    tally_values(latency, delays, "imu_latency_s", {imu_s});
    tally_values(latency, delays, "camera_latency_s", {camera_s});
  }
  imu.check("imu, on an arm");
  latency.check("latency, on an arm");
}

TEST_CASE("the delay of a raft's camera is found within its sigmas, by the floor and by a target") {
  SigmaTally tally;
  for (int seed = 1; seed <= calibration_cases(1); ++seed) {
    for (const char* const name : {"raft-survey", "raft-beacons"}) {
      CAPTURE(name);
      DrawnErrors rig(name, seed);
      const std::vector<double> latency_s = rig.set_about("devices.camera.emulator.latency_s", {0.08}, 0.04);
      const nlohmann::json found = rig.calibrate("latency", Scratch());
      CHECK(std::abs(found.at("camera_latency_s").get<double>() - latency_s[0]) < 0.005);
      tally_values(tally, found, "camera_latency_s", latency_s);
    }
  }
  tally.check("delays of a raft's camera");
}

TEST_CASE("a raft that does not turn leaves its scanner's position open, and is told to turn") {
  const std::string open = left_open(
      DrawnErrors("raft", 1).calibrate("wall", Scratch(), {"--set", "task.turn_deg=0", "--set", "task.legs=4"}, 1));
  CHECK(has_words(open, "the scanner's position on the raft"));
  CHECK(has_words(open, "turn the raft"));
}

TEST_CASE("a flat wall leaves the carriage's place along it open") {
  DrawnErrors rig("raft", 1);
  rig.set("wall", "[{shape: polyline, points_m: [[-20, 0], [20, 0]]}]");
  CHECK(has_words(
      left_open(rig.calibrate("wall", Scratch(), {"--set", "estimator.check_dock=false", "--set", "task.legs=6"}, 1)),
      "the carriage's x against the wall"));
}

TEST_CASE("a wall of another shape than was drawn is noticed, and traced with --spacing") {
  const Scratch folder;
  DrawnErrors rig("raft", 1);
  const std::string tank = "{shape: polyline, points_m: [[-1, 0], [-1, -2.4], [1, -2.4], [1, 0]]}";
  rig.set("wall", fmt::format("[{}, {{shape: polyline, points_m: [[-1, 0], [1, 0]]}}]", tank));
  rig.set("simulation.wall", fmt::format("[{}, {{shape: sinusoid, amplitude_m: 0.01, wavelength_m: 0.6666667, "
                                         "origin_m: [-1, 0], x_range_m: [-1, 1]}}]",
                                         tank));
  const nlohmann::json straight = rig.calibrate("wall", folder, {"--set", "task.legs=6"});
  CHECK(has_words(straight.at("warnings").dump(), "--spacing"));
  const nlohmann::json traced = calibrated({"wall", "--log", folder / "wall/run-0001.mcap", "--spacing", "0.08"});
  CHECK(traced.at("errors").at("range_rms_m").at("held_out") < 0.0035);
  const std::vector<double> ys = numbers_in(traced.at("polyline_2_y_m"));
  CHECK(std::abs(std::ranges::max(ys) - std::ranges::min(ys) - 0.02) < 0.003);
}

TEST_CASE("a dead thruster is named, and so are thrusters that were never shaken") {
  const Scratch folder;
  DrawnErrors rig("raft", 1);
  rig.set("simulation.pushes", "[]");
  CHECK(has_words(
      left_open(rig.calibrate("thrusters", folder,
                              {"--set", "task.shake_share=0", "--set", "task.reach_m=0", "--set", "task.legs=6"}, 1)),
      "shake each of them"));
  rig.set("simulation.thruster_gains", "[1, 1, 0, 1]");
  const std::string open = left_open(rig.calibrate("thrusters", folder, {"--set", "task.legs=12"}, 1));
  CHECK(has_words(open, "thruster 'rear left'"));
  CHECK(has_words(open, "next to no thrust"));
}

TEST_CASE("a rig that cannot be calibrated is refused before it moves") {
  const Scratch folder;
  CHECK(has_words(calibration_refusal({"wall", "--rig", "k1607", "--out", folder / "out"}, 2), "is for a raft"));
  CHECK(has_words(calibration_refusal({"imu", "--rig", "k1607", "--out", folder / "out"}, 2), "needs 'imu'"));
  CHECK(has_words(
      calibration_refusal({"thrusters", "--rig", "raft", "--set", "rig.devices.encoders=", "--out", folder / "out"}, 2),
      "needs 'encoders'"));
  CHECK(has_words(calibration_refusal({"latency", "--rig", "raft", "--log", "run.mcap"}, 2), "exactly one source"));
  CHECK(has_words(calibration_refusal(
                      {"latency", "--rig", "raft-survey", "--set", "rig.devices.camera=", "--out", folder / "out"}, 2),
                  "no sensor to time"));
  CHECK_FALSE(exists(folder / "out"));
  CHECK(has_words(
      calibration_refusal({"wall", "--rig", "raft", "--fault", "encoders:silence@8", "--out", folder / "out"}, 3),
      "the data were not collected"));
}

}  // namespace
}  // namespace hil::test
