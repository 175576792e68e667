#include "estimation/mosaic/registration/registration.h"

#include <doctest/doctest.h>

#include "estimation/mosaic/similarity.h"
#include "hil/base/random.h"
#include "tests/support/sea_floor.h"

namespace hil::estimation::mosaic {
namespace {

using test::FloorView;
using test::SeaFloor;
using PairVerdict = Registration::Verdict;

Keypoints fast_keypoints(const Image& image) {
  return find_keypoints(image, nominal_camera(image.width, image.height), KeypointOptions::fast());
}

Eigen::Vector4d registration_error(const Registration& found, const FloorView& from, const FloorView& to) {
  const auto pose = [](const FloorView& v) { return Eigen::Vector4d(v.x_m, v.y_m, v.altitude_m, v.yaw_rad); };
  return wrapped(found.displacement.value - displacement_between(pose(from), pose(to)));
}

/// Copies a square of `source` to another place in `target`.
void paste_square(const Image& source, int from_x, Image& target, int to_x, int top, int side) {
  for (int row = top; row < top + side; ++row) {
    std::copy_n(&source.pixels[row * source.width + from_x], side, &target.pixels[row * target.width + to_x]);
  }
}

TEST_CASE("pictures at any heading are registered, with an honest covariance") {
  SeaFloor floor{.width = 160, .height = 120};
  double most_error_px = 0.15;
  SUBCASE("gravel") {}
  SUBCASE("bare sand, with as much noise as texture in the corners") {
    floor.contrast = 0.025;
    most_error_px = 0.6;
  }
  SUBCASE("dunes") {
    floor.relief_m = 0.08;
    most_error_px = 4.0;
  }
  constexpr int kPairs = 16;
  Random random(3);
  double nees = 0.0;
  for (int pair = 0; pair < kPairs; ++pair) {
    const FloorView from{10.0 * pair, 0.0, 1.0, random.uniform(-3.1, 3.1)};
    const FloorView to{from.x_m + random.uniform(-0.25, 0.25), random.uniform(-0.25, 0.25), random.uniform(0.9, 1.1),
                       random.uniform(-3.1, 3.1)};
    const Registration found =
        register_pair(fast_keypoints(floor.picture(from, 2 * pair)), fast_keypoints(floor.picture(to, 2 * pair + 1)));
    REQUIRE(found.accepted());
    const Eigen::Vector4d error = registration_error(found, from, to);
    CHECK(error.head<2>().norm() * floor.width < most_error_px);
    nees += (whitener(found.displacement.covariance) * error).squaredNorm() / (4 * kPairs);
  }
  MESSAGE("NEES for each degree of freedom: ", nees);
  CHECK(nees > 0.3);
  CHECK(nees < 2.0);
}

TEST_CASE("a calibration takes the lens out of a registration") {
  const SeaFloor floor{.k1 = 0.3};
  Intrinsics intrinsics = nominal_camera(floor.width, floor.height).intrinsics();
  // The series that inverts the floor's.
  intrinsics.distortion = {-0.3, 0.25, 0.0, 0.0, -0.16};
  const FloorView to{0.4, 0.1, 1.0, 1.0};
  const auto error_px = [&](const CameraModel& camera) {
    const Registration found =
        register_pair(find_keypoints(floor.picture({}, 1), camera), find_keypoints(floor.picture(to, 2), camera));
    REQUIRE(found.accepted());
    return registration_error(found, {}, to).head<2>().norm() * floor.width;
  };
  CHECK(error_px(CameraModel(intrinsics)) < 0.15);
  CHECK(error_px(nominal_camera(floor.width, floor.height)) > 1.0);
}

TEST_CASE("false registrations are refused") {
  SeaFloor floor{.width = 160, .height = 120, .vignetting = 0.0};
  const Image first = floor.picture({}, 1);
  Image second = floor.picture({.x_m = 5.0}, 2);
  PairVerdict expected = PairVerdict::unrelated;
  SUBCASE("another place") {}
  SUBCASE("the same thing lies in another place") {
    paste_square(first, 40, second, 60, 40, 40);
    expected = PairVerdict::patchy;
  }
  SUBCASE("a caption is all that they share") {
    paste_square(first, 0, second, 0, 0, 60);
    expected = PairVerdict::patchy;
  }
  SUBCASE("the lamp shows nothing") {
    second = SeaFloor{.contrast = 0.0, .noise = 0.0}.picture({}, 3);
    expected = PairVerdict::blank;
  }
  SUBCASE("a picture of a few pixels") {
    second = {3, 1, 1, {0, 255, 0}};
    expected = PairVerdict::blank;
  }
  CHECK(to_text(register_pair(fast_keypoints(first), fast_keypoints(second)).verdict) == to_text(expected));
}

TEST_CASE("a faint floor is registered through marine snow") {
  const SeaFloor floor{.width = 320, .height = 240, .contrast = 0.03};
  const Image white{floor.width, floor.height, 1, std::vector<std::uint8_t>(std::size_t{320} * 240, 250)};
  Random random(1);
  const auto snowy = [&](const FloorView& view, std::uint64_t shot) {
    Image image = floor.picture(view, shot);
    for (int speck = 0; speck < 200; ++speck) {
      paste_square(white, 0, image, static_cast<int>(random.uniform(0, 315)), static_cast<int>(random.uniform(0, 235)),
                   3);
    }
    return find_keypoints(image, nominal_camera(image.width, image.height));
  };
  const FloorView to{.x_m = 0.4};
  const Keypoints first = snowy({}, 1);
  const Registration found = register_pair(first, snowy(to, 2));
  REQUIRE(found.accepted());
  CHECK(registration_error(found, {}, to).head<2>().norm() * floor.width < 1.0);
}

TEST_CASE("a patch of gravel on sand that shows only noise is registered, and a caption on it is not") {
  const SeaFloor gravel{.width = 320, .height = 240, .vignetting = 0.0};
  const SeaFloor sand{.width = 320, .height = 240, .contrast = 0.0, .noise = 3.0, .vignetting = 0.0};
  const auto patch_at = [&](int x, std::uint64_t shot) {
    Image image = sand.picture({}, shot);
    paste_square(gravel.picture({}, shot), 0, image, x, 80, 70);
    return find_keypoints(image, nominal_camera(image.width, image.height));
  };
  const Keypoints first = patch_at(110, 1);
  const Registration found = register_pair(first, patch_at(70, 2));
  REQUIRE(found.accepted());
  CHECK(registration_error(found, {}, {.x_m = 40.0 / 320}).head<2>().norm() * sand.width < 0.3);
  CHECK(register_pair(first, patch_at(110, 2)).verdict == PairVerdict::patchy);
}

TEST_CASE("tiles are refused as ambiguous") {
  const SeaFloor floor{.tile_m = 0.2};
  const Registration found =
      register_pair(fast_keypoints(floor.picture({}, 1)), fast_keypoints(floor.picture({.x_m = 0.25}, 2)));
  CHECK(found.verdict == PairVerdict::ambiguous);
}

TEST_CASE("a caption does not hold a moving camera still, and a still camera is registered") {
  const SeaFloor floor{.width = 160, .height = 120};
  const Image first = floor.picture({}, 1);
  for (const FloorView& to : {FloorView{0.3, 0.3}, FloorView{0.005, 0.0}, FloorView{}}) {
    Image second = floor.picture(to, 2);
    if (to.y_m > 0.0) paste_square(first, 90, second, 90, 50, 70);
    const Registration found = register_pair(fast_keypoints(first), fast_keypoints(second));
    REQUIRE(found.accepted());
    CHECK(registration_error(found, {}, to).head<2>().norm() * floor.width < 0.3);
  }
}

TEST_CASE("the same pictures give the same bits, and pixels that do not fill an image are refused") {
  const SeaFloor floor{.colour = true};
  const auto displacement = [&] {
    return register_pair(fast_keypoints(floor.picture({}, 1)), fast_keypoints(floor.picture({.x_m = 0.2}, 2)))
        .displacement;
  };
  const Displacement once = displacement();
  const Displacement again = displacement();
  CHECK(usable(once));
  CHECK(once.value == again.value);
  CHECK(once.covariance == again.covariance);
  CHECK_THROWS_AS(fast_keypoints({40, 40, 1, {1, 2, 3}}), std::invalid_argument);
}

TEST_CASE("a few look-alikes that agree on a move do not outvote a camera at rest") {
  Random random(1);
  Keypoints now{.field = {Eigen::Vector2d(-0.6, -0.45), Eigen::Vector2d(0.6, 0.45)}, .pixel = 0.008};
  now.points.resize(200);
  for (Keypoint& point : now.points) {
    point = {static_cast<float>(random.uniform(-0.6, 0.6)), static_cast<float>(random.uniform(-0.45, 0.45)), 0.03F};
    for (std::uint8_t& bin : point.descriptor) bin = static_cast<std::uint8_t>(random());
  }
  Keypoints before = now;
  for (Keypoint look_alike : std::span(now.points).first(20)) {
    look_alike.y += 0.1F;
    look_alike.descriptor[0] ^= 1U;
    before.points.push_back(look_alike);
  }
  const Registration found = register_pair(before, now);
  REQUIRE(found.accepted());
  CHECK(found.displacement.value.norm() < 1e-3);
}

}  // namespace
}  // namespace hil::estimation::mosaic
