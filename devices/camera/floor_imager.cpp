#include "devices/camera/floor_imager.h"

#include <algorithm>

#include "devices/camera/floor_texture.h"
#include "devices/world/floor_scene.h"

namespace hil::devices::camera {
namespace {

/// Rays are cast at the corners of cells of this many pixels a side, and the floor is taken as flat between them.
constexpr int kCellPx = 16;
constexpr std::size_t kFloorNoisePlaces = 16384;

class FloorImager final : public Imager {
 public:
  FloorImager(const EmulatorSetup& setup, const estimation::CameraModel& model, Random& random)
      : scene_(require_floor(setup.world, setup.role, setup.device.origin())),
        texture_(read_floor_texture(setup.config.section("floor"), setup.seed)),
        faults_(setup.faults),
        random_(random),
        width_(model.intrinsics().width_px),
        height_(model.intrinsics().height_px),
        corners_across_((width_ + kCellPx - 1) / kCellPx + 1),
        focal_px_(model.intrinsics().fx_px),
        contrast_(static_cast<float>(setup.config.number("contrast", 0.5, kFraction))) {
    aim_rays(model);
    light_up(setup.config.number("vignetting", 0.7, kFraction));
    const double noise_grey = setup.config.number("noise_grey", 2.0, {0.0, 100.0});
    noise_.resize(kFloorNoisePlaces + width_);
    for (float& noise : noise_) noise = static_cast<float>(random_.normal(noise_grey));
  }

  [[nodiscard]] bool can_show(FaultKind kind) const override { return kind == FaultKind::occlusion; }
  void set_sensitivity(double factor) override { sensitivity_ = static_cast<float>(factor); }

  void render(Time time, std::span<std::uint8_t> pixels) override {
    scene_.cast(time, rays_, hits_);
    const FloorTexture::Level& level = texture_.level_for(hits_[hits_.size() / 2].range_m / focal_px_);
    // Silt hides the floor, and leaves the lamp's glow.
    const float contrast = faults_.active(FaultKind::occlusion, time) ? 0.0F : contrast_;
    std::vector<float> shades(static_cast<std::size_t>(corners_across_) * kCellPx);
    for (int y = 0; y < height_; ++y) {
      shade_row(level, y, shades);
      const std::size_t row = static_cast<std::size_t>(y) * width_;
      const float* const noise = &noise_[random_() % kFloorNoisePlaces];
      for (int x = 0; x < width_; ++x) {
        const float seen = FloorTexture::kPlainGrey + contrast * (shades[x] - FloorTexture::kPlainGrey);
        pixels[row + x] =
            static_cast<std::uint8_t>(std::clamp(sensitivity_ * light_[row + x] * seen + noise[x], 0.0F, 255.0F));
      }
    }
  }

 private:
  void aim_rays(const estimation::CameraModel& model) {
    for (int y = 0; y < height_ + kCellPx; y += kCellPx) {
      for (int x = 0; x < corners_across_; ++x) {
        // A pixel that the lens model does not reach looks away from the floor.
        rays_.push_back(model.unproject(Eigen::Vector2d(x * kCellPx, y)).value_or(-Eigen::Vector3d::UnitZ()));
      }
    }
    hits_.resize(rays_.size());
  }

  /// A lamp that is aimed a little off the middle. `vignetting` is the share of its light that the corners lose.
  void light_up(double vignetting) {
    constexpr double kBrightest = 1.3;
    const double aim_x = width_ * random_.uniform(0.4, 0.6);
    const double aim_y = height_ * random_.uniform(0.4, 0.6);
    const double corner_squared = 0.25 * (width_ * width_ + height_ * height_);
    for (int y = 0; y < height_; ++y) {
      for (int x = 0; x < width_; ++x) {
        const double squared = (x - aim_x) * (x - aim_x) + (y - aim_y) * (y - aim_y);
        light_.push_back(static_cast<float>(kBrightest * std::pow(1.0 - vignetting, squared / corner_squared)));
      }
    }
  }

  void shade_row(const FloorTexture::Level& level, int y, std::span<float> shades) const {
    const double down = static_cast<double>(y % kCellPx) / kCellPx;
    const auto place_at = [&](int corner) -> std::optional<Eigen::Vector2d> {
      const FloorScene::Hit& above = hits_[y / kCellPx * corners_across_ + corner];
      const FloorScene::Hit& below = hits_[(y / kCellPx + 1) * corners_across_ + corner];
      if (!std::isfinite(above.range_m + below.range_m)) return std::nullopt;
      return above.place_m + down * (below.place_m - above.place_m);
    };
    for (int cell = 0; cell + 1 < corners_across_; ++cell) {
      const std::span<float> run = shades.subspan(static_cast<std::size_t>(cell) * kCellPx, kCellPx);
      const std::optional<Eigen::Vector2d> left = place_at(cell);
      const std::optional<Eigen::Vector2d> right = place_at(cell + 1);
      if (left && right) {
        level.shade(*left, *right, run);
      } else {
        std::ranges::fill(run, FloorTexture::kPlainGrey);
      }
    }
  }

  const FloorScene& scene_;
  FloorTexture texture_;
  FaultPlan faults_;
  Random& random_;
  int width_;
  int height_;
  int corners_across_;
  double focal_px_;
  float contrast_;
  float sensitivity_ = 1.0F;
  std::vector<Eigen::Vector3d> rays_;
  std::vector<FloorScene::Hit> hits_;
  std::vector<float> light_;
  std::vector<float> noise_;  // Drawn once; each row reads it from a new place.
};

}  // namespace

std::unique_ptr<Imager> make_floor_imager(const EmulatorSetup& setup, const estimation::CameraModel& model,
                                          Random& random) {
  return std::make_unique<FloorImager>(setup, model, random);
}

}  // namespace hil::devices::camera
