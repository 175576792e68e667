#include "calibration/camera/camera.h"

#include <doctest/doctest.h>
#include <opencv2/aruco/charuco.hpp>
#include <opencv2/imgproc.hpp>

#include "calibration/camera/lens.h"
#include "calibration/robust.h"
#include "hil/base/error.h"
#include "tests/calibration/arm/made_poses.h"
#include "tests/support/sigma_tally.h"

namespace hil::calibration {
namespace {

using estimation::Intrinsics;

constexpr Intrinsics kNarrowLens{Intrinsics::Lens::pinhole,    640, 480, 520, 515, 325, 236, 0,
                                 {-0.25, 0.09, 0.001, -0.0005}};
constexpr Intrinsics kWideLens{Intrinsics::Lens::fisheye, 640, 480, 215, 214, 318, 243, 0, {-0.02, 0.004}};

/// Whole views of 8 x 6 points, all over the picture, at slants of up to 60 degrees.
std::vector<PatternView> made_views(const Intrinsics& lens, Random& random, int count, double tilt_rad = 0.4) {
  const estimation::CameraModel camera(lens);
  std::vector<PatternView> views;
  while (std::ssize(views) < count) {
    const Eigen::Vector3d ray = camera.unproject({random.uniform(90, 550), random.uniform(80, 400)}).value();
    Eigen::Isometry3d pose = random_pose(random, 0.0, tilt_rad);
    pose.translation() = random.uniform(0.025, 0.04) * lens.fx_px * ray;
    if (std::abs(ray.dot(pose.linear().col(2))) < 0.5) continue;
    PatternView view{"view" + std::to_string(views.size())};
    for (int i = 0; i < 48; ++i) {
      const Eigen::Vector2d place = Eigen::Vector2i(i % 8, i / 8).cast<double>();
      const auto pixel = camera.project(pose * Eigen::Vector3d(place.x() - 3.5, place.y() - 2.5, 0.0));
      if (!pixel || !camera.in_picture(*pixel)) break;
      view.points.push_back({place, *pixel + Eigen::Vector2d(random.normal(0.15), random.normal(0.15))});
    }
    if (view.points.size() == 48) views.push_back(view);
  }
  return views;
}

CameraResult calibrated_as(Intrinsics::Lens model, const std::vector<PatternView>& views) {
  return calibrate_camera(views, {model, 640, 480});
}

TEST_CASE("a lens lies within three of its sigmas, of either model") {
  test::SigmaTally tally;
  std::vector<double> held_out_px;
  for (int seed = 1; seed <= test::calibration_cases(12); ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Intrinsics& lens = seed % 2 == 0 ? kNarrowLens : kWideLens;
    const Calibration found = calibrated_as(lens.lens, made_views(lens, random, 12)).calibration;
    CHECK(found.gaps.empty());
    CHECK_FALSE(tells_of(found, "does not fit"));
    CHECK(found.errors[0].held_out > found.errors[0].fitted);
    held_out_px.push_back(found.errors[0].held_out);
    const Eigen::VectorXd truth = lens_parameters(lens);
    Eigen::Index at = 0;
    for (const auto& [key, values, sigmas] : found.parameters) {
      for (std::size_t i = 0; i < values.size(); ++i) tally.add(values[i] - truth[at++], sigmas[i]);
    }
  }
  tally.check("camera from a pattern");
  // The noise alone gives 0.21. Now and then it is far more, where the view held out was the only one in a corner.
  CHECK(median_of(held_out_px) < 0.23);
}

TEST_CASE("a pinhole fitted to a fisheye is warned of") {
  Random random(1);
  const std::vector<PatternView> views = made_views(kWideLens, random, 12);
  try {
    CHECK(tells_of(calibrated_as(Intrinsics::Lens::pinhole, views).calibration, "--model fisheye"));
  } catch (const UndeterminedError& error) {
    CHECK(std::string(error.what()).ends_with("use --model fisheye"));
  }
}

TEST_CASE("a view that was bent is left out, and it and one without a pattern are named") {
  Random random(2);
  std::vector<PatternView> views = made_views(kNarrowLens, random, 12);
  for (PatternPoint& point : views[4].points) point.pixel.x() += 4.0 * std::sin(2.0 * point.place.y());
  views[7].points.clear();
  const CameraResult result = calibrated_as(Intrinsics::Lens::pinhole, views);
  CHECK(result.views_used == 10);
  CHECK(tells_of(result.calibration, "do not fit the other views: view4"));
  CHECK(tells_of(result.calibration, "not found in: view7"));
  CHECK(result.lens.fx_px == doctest::Approx(520).epsilon(0.01));
}

TEST_CASE("views that all face the camera leave the focal length open") {
  Random random(3);
  const Calibration found =
      calibrated_as(Intrinsics::Lens::pinhole, made_views(kNarrowLens, random, 8, 0.0)).calibration;
  CHECK(tells_of(found, "do not determine the focal length: add views in which the pattern is tilted"));
  CHECK_THROWS_AS(calibrated_as(Intrinsics::Lens::pinhole, made_views(kNarrowLens, random, 2)), UndeterminedError);
}

TEST_CASE("a grid of LEDs is picked out of strays, in any order and at a slant") {
  Random random(4);
  for (const PatternView& view : made_views(kWideLens, random, 20)) {
    std::vector<Eigen::Vector2d> spots{{5, 5}, {630, 20}, {20, 470}};
    for (const PatternPoint& point : view.points) spots.push_back(point.pixel);
    std::ranges::shuffle(spots, random);
    const PatternPoints found = find_led_grid(spots, {8, 6});
    CAPTURE(view.name);
    CHECK(found.size() == 48);
    // It may be counted from any corner, which keeps each point's distance from the middle.
    const auto from_middle = [](const PatternPoint& point) {
      return (point.place - Eigen::Vector2d(3.5, 2.5)).cwiseAbs().eval();
    };
    for (const PatternPoint& point : found) {
      const auto original = std::ranges::find(view.points, point.pixel, &PatternPoint::pixel);
      REQUIRE(original != view.points.end());
      CHECK(from_middle(*original) == from_middle(point));
    }
    CHECK(find_led_grid(spots, {8, 7}).empty());
  }
}

/// Drawn three times too fine and reduced, as a sensor's pixels gather light.
estimation::Image photographed(const cv::Mat& board, double square_px, const Eigen::Isometry3d& camera_T_middle) {
  Eigen::Matrix3d to_squares;
  to_squares << 1, 0, 0.5 - board.cols / 2.0, 0, 1, 0.5 - board.rows / 2.0, 0, 0, square_px;
  Eigen::Matrix3d plane = camera_T_middle.linear();
  plane.col(2) = camera_T_middle.translation();
  Eigen::Matrix3d lens;
  lens << 3 * 600, 0, 3 * 320 + 1, 0, 3 * 600, 3 * 240 + 1, 0, 0, 1;
  const Eigen::Matrix3d by_rows = (lens * plane * to_squares).transpose();
  cv::Mat picture;
  cv::warpPerspective(board, picture, cv::Matx33d(by_rows.data()), {3 * 640, 3 * 480}, cv::INTER_LINEAR,
                      cv::BORDER_CONSTANT, 255);
  cv::resize(picture, picture, {640, 480}, 0, 0, cv::INTER_AREA);
  cv::GaussianBlur(picture, picture, {}, 0.6);
  return {640, 480, 1, {picture.datastart, picture.dataend}};
}

TEST_CASE("pictures of parts of a ChArUco board give the lens, whatever its dictionary") {
  for (const auto dictionary : {cv::aruco::DICT_4X4_50, cv::aruco::DICT_6X6_250}) {
    cv::Mat board;
    cv::aruco::CharucoBoard::create(9, 6, 1.0F, 0.7F, cv::aruco::getPredefinedDictionary(dictionary))
        ->draw({9 * 160, 6 * 160}, board);
    Random random(5);
    std::vector<PatternView> views;
    for (int i = 0; i < 7; ++i) {
      const Eigen::Isometry3d pose = Eigen::Translation3d(0, 0, 10) * random_pose(random, 1.0, 0.3);
      views.push_back({"", find_charuco(photographed(board, 160, pose), {9, 6})});
    }
    const CameraResult result = calibrated_as(Intrinsics::Lens::pinhole, views);
    CHECK(result.views_used == 7);
    CHECK(std::ranges::any_of(views, [](const PatternView& view) { return view.points.size() < 40; }));
    CHECK(result.calibration.errors[0].fitted < 0.1);
    CHECK(std::abs(result.lens.fx_px - 600) < 2.0);
    CHECK(std::abs(result.lens.cx_px - 320) < 2.0);
  }
}

}  // namespace
}  // namespace hil::calibration
