#include <fmt/format.h>

#include "estimation/geometry/angles.h"
#include "hil/base/random.h"
#include "tests/cli/calibrating.h"
#include "tests/support/sigma_tally.h"

namespace hil::test {
namespace {

std::string set_vector(std::string_view key, const Eigen::Vector3d& value) {
  return fmt::format("--set=rig.{}=[{}, {}, {}]", key, value.x(), value.y(), value.z());
}

Eigen::Vector3d drawn_vector(Random& random, double sigma) {
  return {random.normal(sigma), random.normal(sigma), random.normal(sigma)};
}

TEST_CASE("a crooked arm fails the press, and after its calibrations passes 100 of 100") {
  const Scratch lab;
  REQUIRE(run_hil({"init", "button-press", lab / "", "--rig", "k1607-crooked"}).status == 0);
  const auto passes = [&](const char* runs, const char* folder) {
    return nlohmann::json::parse(
               run_hil({"run", lab / "trial.yaml", "--runs", runs, "--out", lab / folder, "--json"}).out)
        .at("passed");
  };
  CHECK(passes("3", "before") == 0);

  std::string rig = contents_of(lab / "rig.yaml") + "calibrations:\n";
  const auto calibrate = [&](const std::string& routine, std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), {routine, "--rig", lab / "rig.yaml", "--out", lab / routine});
    auto result = calibrated(arguments);
    lab.write("rig.yaml", rig += fmt::format("  {0}: {0}/calibration.yaml\n", routine));
    CHECK(result["simulated"] == true);
    CHECK(result["warnings"].empty());
    return result;
  };
  CHECK(std::abs(calibrate("camera", {})["fx"].get<double>() - 515.0) < 0.2);
  const auto hand_eye = calibrate("hand-eye", {});
  CHECK((vector_in(hand_eye["translation_m"]) - Eigen::Vector3d(-0.037, -0.0035, -0.068)).norm() < 1e-4);
  CHECK((vector_in(hand_eye["rpy_deg"]) - Eigen::Vector3d(1.2, -1.4, 0.8)).norm() < 0.02);
  CHECK(std::abs(hand_eye["latency_s"].get<double>() - 0.06) < 0.001);
  calibrate("tool", {"--taught"});

  CHECK(passes("100", "after") == 100);
  CHECK(nlohmann::json::parse(run_hil({"replay", lab / "after/run-0001.mcap", "--json"}).out)["identical"] == true);
  // The last log ran with two calibrations, and tells the same.
  const auto again = calibrated({"hand-eye", "--log", lab / "tool/run-0001.mcap"});
  CHECK(std::abs(again["time_offset_s"].get<double>()) < 0.0005);
  CHECK(calibration::step_between(mount_in(hand_eye), mount_in(again)).norm() < 3e-4);
}

TEST_CASE("on simulated arms the true mount, lens, delay, tip and offset lie within three sigmas") {
  SigmaTally of_camera;
  SigmaTally of_tool;
  for (int seed = 1; seed <= calibration_cases(4); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Eigen::Vector3d shift_m = drawn_vector(random, 0.004);
    const Eigen::Vector3d rpy_deg = drawn_vector(random, 1.5);
    const Eigen::Vector3d tip_error_m = drawn_vector(random, 0.002);
    const Eigen::Vector3d led_error_m = drawn_vector(random, 0.002);
    const std::map<std::string, double> truth{{"fx", 500 + random.normal(20)},
                                              {"fy", 500 + random.normal(20)},
                                              {"cx", 320 + random.normal(5)},
                                              {"cy", 240 + random.normal(5)},
                                              {"latency_s", random.uniform(0.01, 0.09)}};
    const Scratch out;
    const auto tool = calibrated(
        {"tool", "--taught", "--rig", seed % 2 == 0 ? "k1607" : "ur5e", "--seed", std::to_string(seed), "--out",
         out / "tool", set_vector("simulation.camera_error.position_m", shift_m),
         set_vector("simulation.camera_error.rpy_deg", rpy_deg), set_vector("simulation.tool_error_m", tip_error_m),
         fmt::format("--set=rig.simulation.leds_m=[[{}, {}]]", led_error_m.x(), led_error_m.y()),
         fmt::format("--set=rig.devices.camera.emulator={{latency_s: {}, intrinsics: {{width_px: 640, height_px: 480, "
                     "fx_px: {}, fy_px: {}, cx_px: {}, cy_px: {}, distortion: [-0.22, 0.07, 0, 0]}}}}",
                     truth.at("latency_s"), truth.at("fx"), truth.at("fy"), truth.at("cx"), truth.at("cy"))});
    const auto camera = calibrated({"hand-eye", "--log", out / "tool/run-0001.mcap"});

    using calibration::as_list;
    tally_values(of_tool, tool, "tip_m", as_list(Eigen::Vector3d(0.0, 0.0, 0.1) + tip_error_m));
    tally_values(of_tool, tool, "led_to_button_m", {0.04 - led_error_m.x(), -led_error_m.y(), 0.0});
    tally_values(of_camera, camera, "translation_m", as_list(Eigen::Vector3d(-0.04, 0.0, -0.07) + shift_m));
    tally_values(of_camera, camera, "rpy_deg", as_list(rpy_deg));
    for (const auto& [key, value] : truth) tally_values(of_camera, camera, key, {value});
  }
  of_camera.check("mount, lens and delay on a rig");
  of_tool.check("tip and offset on a rig");
}

TEST_CASE("wild sightings, a pause and views out of reach do not move the mount") {
  const auto result = calibrated(
      {"hand-eye", "--rig", "k1607-crooked", "--fault", "camera:outliers@0", "--fault", "camera:silence@20+0.6",
       "--set", "rig.keep_out.0={name: shelf, shape: plane, point_m: [0, 0, 0.88], normal: [0, 0, 1]}", "--set",
       "rig.simulation.start={}"});
  CHECK(has_words(result["warnings"].dump(), "sightings, which are far from the rest"));
  CHECK((vector_in(result["translation_m"]) - Eigen::Vector3d(-0.037, -0.0035, -0.068)).norm() < 1e-4);
}

TEST_CASE("a camera that is 3 cm, 11 degrees, a quarter of its focal length and 170 ms off is still found") {
  const auto result = calibrated(
      {"hand-eye", "--rig", "k1607-crooked", set_vector("simulation.camera_error.position_m", {0.02, 0.015, -0.02}),
       set_vector("simulation.camera_error.rpy_deg", {6, -5, 8}),
       "--set=rig.devices.camera.emulator.intrinsics.fx_px=640",
       "--set=rig.devices.camera.emulator.intrinsics.fy_px=640", "--set=rig.devices.camera.emulator.latency_s=0.2"});
  CHECK((vector_in(result["translation_m"]) - Eigen::Vector3d(-0.02, 0.015, -0.09)).norm() < 1e-4);
  CHECK(std::abs(result["fx"].get<double>() - 640.0) < 0.5);
  CHECK(std::abs(result["latency_s"].get<double>() - 0.2) < 0.001);
}

TEST_CASE("the arc of a press leaves the mount open") {
  const Scratch scratch;
  run_hil({"run", "button-press", "--set", "rig.simulation.start={}", "--out", scratch / "press"});
  const auto result = calibrated({"hand-eye", "--log", scratch / "press/run-0001.mcap"}, 1);
  CHECK(has_words(result["undetermined"].dump(), "the camera's position along the hand's x axis"));
}

TEST_CASE("a collection that cannot go on names the cause, and strikes nothing") {
  const std::vector<std::tuple<std::vector<std::string>, int, std::string>> cases{
      {{"camera", "--rig", "k1607", "--set", "rig.simulation.leds_m=[]"}, 1, "no LED was seen"},
      {{"camera", "--rig", "k1607", "--set", "rig.simulation.leds_m=[[0, 0], [0.03, 0]]"}, 1, "two LEDs"},
      {{"camera", "--rig", "k1607", "--fault", "camera:occlusion@0", "--fault", "camera:false_spot@0"},
       1,
       "no fixed LED"},
      {{"hand-eye", "--rig", "k1607", "--fault", "arm:silence@6"}, 3, "run-0001.mcap"},
      {{"tool", "--rig", "k1607-crooked"}, 1, "calibrate hand-eye first"},
      {{"tool", "--rig", "k1607", "--set", "task.taught=true", "--set", "rig.simulation.start={}"},
       1,
       "was it on the button?"}};
  for (const auto& [arguments, status, words] : cases) {
    const std::string error = calibration_refusal(arguments, status);
    CHECK(has_words(error, words));
    CHECK(error.find("the simulated tool") == std::string::npos);
  }
}

}  // namespace
}  // namespace hil::test
