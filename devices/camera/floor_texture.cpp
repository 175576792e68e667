#include "devices/camera/floor_texture.h"

#include <algorithm>
#include <cmath>

#include "devices/camera/generated_floor.h"
#include "devices/camera/picture_file.h"

namespace hil::devices::camera {
namespace {

estimation::Image at_half_size(const estimation::Image& picture) {
  estimation::Image half{.width = picture.width / 2, .height = picture.height / 2};
  half.pixels.reserve(picture.pixels.size() / 4);
  for (int y = 0; y < half.height; ++y) {
    const std::uint8_t* const upper = as_picture(picture).row(2 * y);
    const std::uint8_t* const lower = upper + picture.width;
    for (int x = 0; x < 2 * half.width; x += 2) {
      half.pixels.push_back(static_cast<std::uint8_t>((upper[x] + upper[x + 1] + lower[x] + lower[x + 1] + 2) / 4));
    }
  }
  return half;
}

}  // namespace

void FloorTexture::Level::shade(const Eigen::Vector2d& from_m, const Eigen::Vector2d& to_m,
                                std::span<float> greys) const {
  // In fixed point, where a shift gives the texel and a mask the place within it.
  constexpr int kBits = 16;
  constexpr std::int64_t kOne = std::int64_t{1} << kBits;
  const auto fixed = [](double texels) { return std::llround(std::clamp(texels, -1e12, 1e12) * kOne); };
  const double step = 1.0 / (texel_m * static_cast<double>(greys.size()));
  const std::int64_t u_step = fixed((to_m.x() - from_m.x()) * step);
  const std::int64_t v_step = fixed((from_m.y() - to_m.y()) * step);
  std::int64_t u = fixed((from_m.x() - top_left_m.x()) / texel_m - 0.5);
  std::int64_t v = fixed((top_left_m.y() - from_m.y()) / texel_m - 0.5);

  const std::int64_t width = picture.width;
  const std::int64_t height = picture.height;
  const std::uint8_t* const pixels = picture.pixels.data();
  const auto grey_at = [&](std::int64_t x, std::int64_t y) -> float {
    if (repeats) return pixels[(y & (height - 1)) * width + (x & (width - 1))];
    return x >= 0 && x < width && y >= 0 && y < height ? static_cast<float>(pixels[y * width + x]) : kPlainGrey;
  };
  const auto between = [](float first, float second, std::int64_t place) {
    return first + (second - first) * (static_cast<float>(place & (kOne - 1)) / kOne);
  };
  for (float& grey : greys) {
    const std::int64_t x = u >> kBits;
    const std::int64_t y = v >> kBits;
    grey =
        between(between(grey_at(x, y), grey_at(x + 1, y), u), between(grey_at(x, y + 1), grey_at(x + 1, y + 1), u), v);
    u += u_step;
    v += v_step;
  }
}

FloorTexture::FloorTexture(estimation::Image picture, const Eigen::Vector2d& centre_m, double width_m, bool repeats) {
  const double texel_m = width_m / picture.width;
  const Eigen::Vector2d top_left_m = centre_m + 0.5 * Eigen::Vector2d(-width_m, texel_m * picture.height);
  levels_.push_back({std::move(picture), top_left_m, texel_m, repeats});
  while (std::min(levels_.back().picture.width, levels_.back().picture.height) > 1) {
    levels_.push_back({at_half_size(levels_.back().picture), top_left_m, 2.0 * levels_.back().texel_m, repeats});
  }
}

const FloorTexture::Level& FloorTexture::level_for(double pixel_m) const {
  const auto level = std::ranges::find_if(levels_, [&](const Level& each) { return 1.5 * each.texel_m >= pixel_m; });
  return level != levels_.end() ? *level : levels_.back();
}

FloorTexture read_floor_texture(const Section& config, std::uint64_t seed) {
  constexpr Range kWidth{0.01, 1e4};
  const Eigen::Vector2d centre_m(config.numbers("centre_m", {0.0, 0.0}, {-1e4, 1e4}).data());
  if (!config.has("picture")) {
    const double sand_share = config.number("sand_share", 0.3, kFraction);
    return {generate_floor(sand_share, Random(seed, "floor texture")), centre_m, config.number("width_m", 8.0, kWidth),
            true};
  }
  const double width_m = config.number("width_m", kWidth);
  const std::filesystem::path path = config.path("picture");
  try {
    return {read_picture(path), centre_m, width_m, false};
  } catch (const InputError& error) {
    config.fail("picture", error.what());
  }
}

}  // namespace hil::devices::camera
