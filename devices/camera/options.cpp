#include "devices/camera/options.h"

#include <algorithm>

#include <fmt/core.h>

#include "devices/camera/camera_file.h"

namespace hil::devices::camera {
namespace {

using estimation::Intrinsics;

constexpr int kMinPictureSide = 16;

/// A small camera with a 70 degree lens.
constexpr Intrinsics kEmulatedCamera{.width_px = 640,
                                     .height_px = 480,
                                     .fx_px = 500.0,
                                     .fy_px = 500.0,
                                     .cx_px = 322.4,
                                     .cy_px = 237.1,
                                     .distortion = {-0.25, 0.09, 0.0008, -0.0005}};

Intrinsics read_intrinsics(const Section& config) {
  constexpr Range kSide{kMinPictureSide, kMaxPictureSide};
  constexpr Range kFocalLength{1.0, 1e6};
  Intrinsics in{.lens = static_cast<Intrinsics::Lens>(config.choice("lens", {"pinhole", "fisheye"}, 0)),
                .width_px = static_cast<int>(config.integer("width_px", kSide)),
                .height_px = static_cast<int>(config.integer("height_px", kSide)),
                .fx_px = config.number("fx_px", kFocalLength),
                .fy_px = config.number("fy_px", kFocalLength),
                .cx_px = config.number("cx_px"),
                .cy_px = config.number("cy_px")};
  if (!config.has("distortion")) return in;
  const std::vector<double> terms = config.numbers("distortion", in.lens == Intrinsics::Lens::fisheye ? 4 : 0);
  if (terms.size() != 4 && terms.size() != 5 && terms.size() != 8) {
    config.fail("distortion", fmt::format("'distortion' needs 4, 5 or 8 numbers, not {}", terms.size()));
  }
  std::ranges::copy(terms, in.distortion.begin());
  return in;
}

SpotDetectorOptions read_detector(const Section& config) {
  SpotDetectorOptions options;
  options.min_contrast = static_cast<int>(config.integer("min_contrast", options.min_contrast, {4, 255}));
  options.min_relative_contrast = config.number("min_relative_contrast", options.min_relative_contrast, kFraction);
  options.max_area_px = static_cast<int>(config.integer("max_area_px", options.max_area_px, {4, 1e6}));
  return options;
}

}  // namespace

std::optional<estimation::CameraModel> read_calibration(const Section& config) {
  const bool inline_given = config.has("intrinsics");
  if (!config.has("calibration")) {
    if (!inline_given) return std::nullopt;
    config.skip("calibration_camera");  // It stays behind where a calibration's lens replaces the rig's file.
    return estimation::CameraModel(read_intrinsics(config.section("intrinsics")));
  }
  if (inline_given) config.fail("intrinsics", "give 'calibration' or 'intrinsics', not both");

  const NamedFile file = config.file("calibration");
  const estimation::CameraModel model = read_camera(file, config.text("calibration_camera", "cam0"));
  const auto [shorter, longer] = std::minmax(model.intrinsics().width_px, model.intrinsics().height_px);
  if (shorter < kMinPictureSide || longer > kMaxPictureSide) {
    throw InputError({file.name}, fmt::format("a camera needs 'image_width' and 'image_height', from {} to {}",
                                              kMinPictureSide, kMaxPictureSide));
  }
  return model;
}

CameraOptions read_camera_options(const Section& config, CameraUse use) {
  const bool finds_lights = use == CameraUse::lights;
  const std::string port = config.has("port") ? config.text("port") : "";
  const std::optional<estimation::CameraModel> calibration = read_calibration(config);
  if (!calibration && !is_served(port)) {
    config.fail("port", "a real camera needs its calibration: name a file under 'calibration', or give 'intrinsics'");
  }
  Settings settings;
  if (config.has("exposure_s")) settings.exposure_s = config.number("exposure_s", {1e-6, 1.0});
  if (config.has("gain")) settings.gain = config.number("gain", {0.0, 1e5});
  return {.port = port,
          .model = calibration ? *calibration : estimation::CameraModel(kEmulatedCamera),
          .settings = settings,
          .rate_hz = config.number("rate_hz", finds_lights ? 30.0 : 5.0, {0.1, 1000.0}),
          .latency = config.duration("latency_s", 30ms, {0.0, 1.0}),
          .detector = finds_lights ? read_detector(config.section("detector")) : SpotDetectorOptions{},
          .log_images_hz = config.number("log_images_hz", 0.2, {0.0, 1000.0})};
}

bool is_served(std::string_view port) {
  if (port.empty()) return true;
  const std::size_t colon = port.find_last_not_of("0123456789");
  return colon != std::string_view::npos && port[colon] == ':' && port.find('/') == std::string_view::npos;
}

}  // namespace hil::devices::camera
