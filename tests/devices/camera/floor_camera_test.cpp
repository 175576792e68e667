#include "devices/camera/floor_camera.h"

#include <doctest/doctest.h>

#include "devices/camera/floor_texture.h"
#include "devices/camera/generated_floor.h"
#include "devices/camera/png.h"
#include "hil/device/floor_samples.h"
#include "hil/device/picture_shelf.h"
#include "hil/score/statistics.h"
#include "tests/devices/contract.h"
#include "tests/devices/level_floor.h"
#include "tests/support/paths.h"

namespace hil::test {
namespace {

/// From 2.5 m, a pixel covers 25 mm, and pixel (50, 40) looks straight down.
Subject floor_subject(const std::string& emulator = "") {
  return above_level_floor(devices::floor_camera(),
                           "rate_hz: 10\n"
                           "intrinsics: {width_px: 100, height_px: 75, fx_px: 100, fy_px: 100, cx_px: 50, cy_px: 40}\n"
                           "emulator: {" +
                               emulator + "}");
}

estimation::Image next_floor_picture(DeviceBench& bench) {
  const auto picture = bench->find<PictureShelf>()->find(bench.collect<PictureSample>(400ms).back().id);
  REQUIRE(picture);
  return {.width = picture->width, .height = picture->height, .pixels = picture->pixels};
}

/// Of the differences between two pictures, with the second read `shift` pixels further left.
double floor_mismatch(const estimation::Image& first, const estimation::Image& second, int shift) {
  Statistics difference;
  for (int y = 0; y < first.height; ++y) {
    for (int x = shift; x < first.width; ++x) {
      difference.add(first.pixels[y * first.width + x] - second.pixels[y * first.width + x - shift]);
    }
  }
  return difference.rms().value();
}

}  // namespace

TEST_CASE("floor camera: the driver keeps the contract") { check_driver_contract(floor_subject()); }

TEST_CASE("floor camera: the generated floor moves with the camera, and silt hides it") {
  DeviceBench bench(floor_subject("vignetting: 0, noise_grey: 1"), {.faults = {"occlusion@0.8"}});
  const estimation::Image first = next_floor_picture(bench);
  bench.plant<LevelFloor>().x_m = 0.25;
  const estimation::Image moved = next_floor_picture(bench);
  CHECK(floor_mismatch(first, moved, 10) < 1.6);
  CHECK(floor_mismatch(first, moved, 9) > 4.0);
  const estimation::Image hidden = next_floor_picture(bench);
  CHECK(floor_mismatch(hidden, hidden, 10) < 1.6);
}

TEST_CASE("floor camera: a picture of the floor lies where the rig file puts it") {
  // 2 m square, and white only in 0.2 m around a point 0.5 m right of its middle and 0.3 m above.
  std::vector<std::uint8_t> pixels(200 * 200, 20);
  for (int y = 60; y < 80; ++y) std::fill_n(&pixels[y * 200 + 140], 20, 180);
  const Scratch folder;
  const auto path = folder.write("floor.png", as_text(devices::encode_png({200, 200, pixels.data()})));
  DeviceBench bench(floor_subject(
      fmt::format("vignetting: 0, noise_grey: 0.5, contrast: 1, floor: {{picture: {}, width_m: 2, centre_m: [0.1, 0]}}",
                  path.string())));
  const estimation::Image seen = next_floor_picture(bench);
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (int y = 15; y < 65; ++y) {
    for (int x = 25; x < 85; ++x) sum += std::max(seen.pixels[y * 100 + x] - 30, 0) * Eigen::Vector3d(x, y, 1.0);
  }
  CHECK(std::abs(sum.x() / sum.z() - 74.0) < 0.1);
  CHECK(std::abs(sum.y() / sum.z() - 28.0) < 0.1);
  CHECK(seen.pixels[40 * 100 + 2] > 160);  // Beside the picture, the floor is plain.

  CHECK_THROWS_WITH(DeviceBench(floor_subject(fmt::format("floor: {{picture: {}}}", path.string()))),
                    doctest::Contains("width_m"));
  const auto text = folder.write("notes.png", "not a picture");
  CHECK_THROWS_WITH(DeviceBench(floor_subject(fmt::format("floor: {{picture: {}, width_m: 2}}", text.string()))),
                    doctest::Contains("notes.png"));
}

TEST_CASE("floor camera: detail finer than a pixel is averaged, not aliased") {
  estimation::Image stripes{.width = 64, .height = 64};
  for (int i = 0; i < 64 * 64; ++i) stripes.pixels.push_back(i % 2 == 0 ? 0 : 200);
  const devices::camera::FloorTexture texture(stripes, {0.0, 0.0}, 0.64, true);
  std::array<float, 4> greys{};
  texture.level_for(0.01).shade({0.005, 0.0}, {0.045, 0.0}, greys);
  CHECK(std::abs(greys[0] - greys[1]) > 199.0F);
  texture.level_for(0.03).shade({0.005, 0.0}, {0.125, 0.0}, greys);
  CHECK((greys == std::array{100.0F, 100.0F, 100.0F, 100.0F}));
}

TEST_CASE("floor camera: the generated floor has the sand that is asked for") {
  const auto roughness = [](double sand_share) {
    const estimation::Image floor = devices::camera::generate_floor(sand_share, Random(1));
    return floor_mismatch(floor, floor, 3);
  };
  CHECK(roughness(1.0) < 0.25 * roughness(0.0));
}

TEST_CASE("floor camera: the shelf keeps only the newest pictures") {
  PictureShelf shelf;
  for (std::uint32_t id = 0; id <= PictureShelf::kCapacity; ++id) shelf.put(id, {.width = static_cast<int>(id)});
  CHECK_FALSE(shelf.find(0));
  CHECK(shelf.find(1)->width == 1);
}

}  // namespace hil::test
