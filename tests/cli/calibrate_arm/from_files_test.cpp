#include <fmt/core.h>

#include "cli/calibrate/arm/pose_tables.h"
#include "devices/camera/camera_file.h"
#include "devices/camera/picture_file.h"
#include "hil/files/trajectory.h"
#include "hil/loop/motion.h"
#include "tests/cli/calibrating.h"

namespace hil::test {
namespace {

/// The RMS distance from their mean of the places where the pairs put the target.
double target_scatter_m(const nlohmann::json& result, const std::filesystem::path& pairs) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double squares = 0.0;
  double count = 0.0;
  for (const auto& [hand, camera] : cli::read_pose_pairs(pairs)) {
    const Eigen::Vector3d target = (hand * mount_in(result) * camera.inverse()).translation();
    sum += target;
    squares += target.squaredNorm();
    ++count;
  }
  return std::sqrt(squares / count - (sum / count).squaredNorm());
}

TEST_CASE("OpenCV's sample pictures give their lens, as a camera_info file too" * doctest::skip(!have_data())) {
  const Scratch scratch;
  const auto result = calibrated({"camera", data_path("camera-calibration/opencv-left/left"), "--board", "9x6",
                                  "--square", "0.025", "--out", scratch / "out"});
  CHECK(result["views"] == 13);
  CHECK(result["fx"] >= 531);
  CHECK(result["fx"] <= 538);
  CHECK(result["rms_px"] <= 0.21);
  const estimation::Intrinsics lens = devices::read_camera_file(scratch / "out/camera.yaml").intrinsics();
  CHECK(lens.width_px == 640);
  CHECK(lens.cy_px == doctest::Approx(result["cy"].get<double>()));
  CHECK(lens.distortion[4] == doctest::Approx(result["distortion"][4].get<double>()));
  CHECK(has_words(contents_of(scratch / "out/report.html"), "Coverage"));
}

TEST_CASE("damaged and repeated pictures are named, as is a board counted by its squares" *
          doctest::skip(!have_data())) {
  const Scratch scratch;
  const auto picture = [](int number) {
    return contents_of(data_path(fmt::format("camera-calibration/opencv-left/left/left0{}.jpg", number)));
  };
  for (const int number : {1, 2, 3, 4}) scratch.write(fmt::format("{}.jpg", number), picture(number));
  scratch.write("again.jpg", picture(2));
  scratch.write("cut.jpg", picture(5).substr(0, 9000));
  const auto result = calibrated({"camera", scratch / "", "--board", "9x6"});
  CHECK(result["views"] == 4);
  CHECK(has_words(result["warnings"].dump(), "again.jpg: is a copy of 2.jpg"));
  CHECK(has_words(result["warnings"].dump(), "cut.jpg: is cut short"));
  CHECK(has_words(calibration_refusal({"camera", scratch / "1.jpg", scratch / "2.jpg", "--board", "10x7"}, 1),
                  "9x6 inner corners"));
}

TEST_CASE("a video gives the same lens as its pictures" * doctest::skip(!have_data())) {
  const Scratch scratch;
  std::string video;
  for (const auto& file : devices::picture_files(data_path("camera-calibration/opencv-left/left")))
    video += contents_of(file);
  const auto result = calibrated({"camera", scratch.write("board.mjpeg", video), "--board", "9x6"});
  CHECK(result["views"] == 13);
  CHECK(std::abs(result["fx"].get<double>() - 534.0) < 1.0);
}

TEST_CASE("a board with a black border, under water, gives the published lens" * doctest::skip(!have_data())) {
  const auto result = calibrated(
      {"camera", data_path("camera-calibration/underwater-pool/images"), "--board", "11x11", "--square", "0.02"});
  CHECK(result["views"] >= 24);
  CHECK(std::abs(result["fx"].get<double>() / 632.39 - 1.0) < 0.01);
  CHECK(std::abs(result["fy"].get<double>() / 693.62 - 1.0) < 0.01);
}

TEST_CASE("a real grid of LEDs gives its fisheye lens" * doctest::skip(!have_data())) {
  const auto result =
      calibrated({"camera", data_path("beacons/uvdar-led-grid/images"), "--board", "7x5", "--model", "fisheye"});
  CHECK(result["pattern"] == "leds");
  CHECK(result["views"] == 26);
  CHECK(std::abs(result["fx"].get<double>() - 462.46) < 2.0);
  CHECK(result["rms_px"] < 0.18);
}

TEST_CASE("real arms' mounts scatter the target no more than OpenCV's best" * doctest::skip(!have_data())) {
  const std::filesystem::path eth = data_path("hand-eye/eth-robot-arm");
  const auto streams = calibrated({"hand-eye", "--hand", eth / "hand_B_H.csv", "--eye", eth / "eye_W_E.csv"});
  CHECK(std::abs(streams["time_offset_s"].get<double>() + 0.017) < 0.015);
  CHECK(target_scatter_m(streams, eth / "pairs.csv") <= 1.05 * 0.00358);
  const std::filesystem::path franka = data_path("hand-eye/visp-franka/pairs.csv");
  CHECK(target_scatter_m(calibrated({"hand-eye", "--pairs", franka}), franka) <= 1.05 * 0.00541);
}

TEST_CASE("a mount that is left open exits with 1, and leaves no file for a rig") {
  const Scratch scratch;
  std::string rows;
  for (int i = 0; i < 8; ++i) {
    const double sign = i % 2 == 0 ? 1.0 : -1.0;
    rows += fmt::format("{0} {1} 0 0 0 {2} {3} {0} {1} 0.1 0 0 {4} {5}\n", 0.1 * i, 0.02 * i * i, std::sin(0.1 * i),
                        std::cos(0.1 * i), sign * std::sin(0.1 * i), sign * std::cos(0.1 * i));
  }
  const auto result =
      calibrated({"hand-eye", "--pairs", scratch.write("pairs.txt", rows), "--out", scratch / "out"}, 1);
  CHECK(has_words(result["undetermined"][0]["what"], "the hand's z axis"));
  CHECK(exists(scratch / "out/report.html"));
  CHECK_FALSE(exists(scratch / "out/calibration.yaml"));
}

TEST_CASE("pivoting and a taught press in files give the tip, and the offset in the panel's frame") {
  const Scratch scratch;
  const Eigen::Translation3d tip_T_flange(0.0, -0.01, -0.12);
  std::string rows;
  for (int i = 0; i < 6; ++i) {
    rows += tum_row(to_record({}, Eigen::Translation3d(0.4, 0.0, 0.2) *
                                      Eigen::AngleAxisd(0.4, Eigen::Vector3d(std::cos(i), std::sin(i), 0.0)) *
                                      tip_T_flange));
  }
  const auto result =
      calibrated({"tool", "--poses", scratch.write("poses.tum", rows), "--press",
                  scratch.write("press.txt", "1 1.03 0.88 0 0 0 1\n"), "--led=1,1,1", "--panel-rpy-deg=0,0,90"});
  CHECK((vector_in(result["tip_m"]) - Eigen::Vector3d(0.0, 0.01, 0.12)).norm() < 1e-6);
  CHECK((vector_in(result["led_to_button_m"]) - Eigen::Vector3d(0.04, 0.0, 0.0)).norm() < 1e-6);
}

TEST_CASE("bad usage of the arm's calibrations is named") {
  const Scratch scratch;
  const std::string poses = scratch.write("poses.txt", "0 0 0 0 0 0 1\n0 0 0 0 0 0 2\n");
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"camera"}, "exactly one source"},
      {{"camera", scratch / "", "--board", "9"}, "COLUMNSxROWS"},
      {{"camera", scratch / "", "--board", "9x6"}, "holds no picture"},
      {{"camera", scratch / "", "--board", "9x6", "--model", "wide"}, "pinhole, fisheye"},
      {{"camera", "--rig", "raft"}, "only an arm"},
      {{"hand-eye", "--hand", poses}, "--hand and --eye together"},
      {{"hand-eye", "--pairs", poses, "--rig", "k1607"}, "exactly one source"},
      {{"tool", "--poses", poses}, "poses.txt:2: the quaternion"},
      {{"tool", "--poses", poses, "--press", poses}, "--press and --led together"}};
  for (const auto& [arguments, words] : cases) CHECK(has_words(calibration_refusal(arguments, 2), words));
}

}  // namespace
}  // namespace hil::test
