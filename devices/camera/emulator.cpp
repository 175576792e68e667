#include "devices/camera/emulator.h"

#include <algorithm>
#include <numbers>

#include "devices/camera/picture_emulator.h"
#include "devices/camera/renderer.h"
#include "devices/world/light_scene.h"

namespace hil::devices::camera {
namespace {

/// Grey levels, summed over the spot, of a light of intensity 1 at 1 m, at the camera's own exposure and gain.
constexpr double kGreyPerIntensity = 3000.0;

// The sizes of faults that give none.
constexpr double kBiasPx = 5.0;
constexpr double kOutlierShare = 0.2;
constexpr double kFalseSpotPeaks = 4.0;  // Times white.

SensorOptions read_sensor(const Section& config, const estimation::Intrinsics& intrinsics) {
  SensorOptions options{.width = intrinsics.width_px, .height = intrinsics.height_px};
  // With no noise at all, a still scene could not be told from a frozen camera.
  options.noise_grey = config.number("noise_grey", options.noise_grey, {0.5, 30.0});
  options.background_grey = config.number("background_grey", options.background_grey, {0.0, 255.0});
  options.hot_pixels = static_cast<int>(config.integer("hot_pixels", options.hot_pixels, {0, 1e5}));
  return options;
}

class LightImager final : public Imager {
 public:
  LightImager(const EmulatorSetup& setup, const estimation::CameraModel& model, Random& random)
      : scene_(setup.world.require<LightScene>(setup.role, setup.device.origin(),
                                               "this rig's simulation has nothing for a camera to look at")),
        model_(model),
        faults_(setup.faults),
        blur_px_(setup.config.number("blur_px", 1.2, {0.5, 50.0})),
        random_(random),
        renderer_(read_sensor(setup.config, model_.intrinsics()), Random(setup.seed, setup.role + " sensor")),
        false_spot_{.u_px = random_.uniform(0.1, 0.9) * model_.intrinsics().width_px,
                    .v_px = random_.uniform(0.1, 0.9) * model_.intrinsics().height_px,
                    .sigma_px = 2.0} {}

  [[nodiscard]] bool can_show(FaultKind kind) const override {
    return kind != FaultKind::stuck && kind != FaultKind::weak;
  }
  void set_sensitivity(double factor) override { renderer_.set_sensitivity(factor); }
  void render(Time time, std::span<std::uint8_t> pixels) override { renderer_.render(glows_at(time), pixels); }

 private:
  std::vector<Glow> glows_at(Time time) {
    std::vector<Glow> glows;
    if (!faults_.active(FaultKind::occlusion, time)) {
      const Eigen::Vector2d shift_px = faulty_shift(time);
      for (const LightScene::Light& light : scene_.lights(time)) {
        if (const auto pixel = model_.project(light.position_m)) glows.push_back(glow_of(light, *pixel + shift_px));
      }
    }
    if (const auto peaks = faults_.size(FaultKind::false_spot, time, kFalseSpotPeaks)) {
      false_spot_.peak_grey = 255.0 * *peaks;
      glows.push_back(false_spot_);
    }
    return glows;
  }

  Eigen::Vector2d faulty_shift(Time time) {
    Eigen::Vector2d shift_px(faults_.size(FaultKind::bias, time, kBiasPx).value_or(0.0), 0.0);
    if (const auto share = faults_.size(FaultKind::outliers, time, kOutlierShare); share && random_.chance(*share)) {
      const double angle = random_.uniform(0.0, 2.0 * std::numbers::pi);
      shift_px += random_.uniform(10.0, 50.0) * Eigen::Vector2d(std::cos(angle), std::sin(angle));
    }
    return shift_px;
  }

  // A disc of radius r spreads its light with a sigma of r / 2, to which the lens's blur adds.
  [[nodiscard]] Glow glow_of(const LightScene::Light& light, const Eigen::Vector2d& pixel) const {
    const double range_m = std::max(light.position_m.norm(), 1e-3);
    const double sigma_px = std::hypot(blur_px_, 0.5 * model_.intrinsics().fx_px * light.radius_m / range_m);
    const double total_grey = kGreyPerIntensity * light.intensity / (range_m * range_m);
    return {pixel.x(), pixel.y(), sigma_px, total_grey / (2.0 * std::numbers::pi * sigma_px * sigma_px)};
  }

  const LightScene& scene_;
  estimation::CameraModel model_;
  FaultPlan faults_;
  double blur_px_;
  Random& random_;
  Renderer renderer_;
  Glow false_spot_;
};

}  // namespace

std::unique_ptr<Emulator> make_camera_emulator(const EmulatorSetup& setup) {
  return make_picture_emulator(setup, read_camera_options(setup.device),
                               [&](const estimation::CameraModel& model, Random& random) {
                                 return std::make_unique<LightImager>(setup, model, random);
                               });
}

}  // namespace hil::devices::camera
