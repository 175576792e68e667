#include "devices/camera/generated_floor.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace hil::devices::camera {
namespace {

constexpr int kFloorSide = 1024;

/// A square of values whose edges join. Its side is a power of two.
struct Torus {
  explicit Torus(int length) : side(length), values(static_cast<std::size_t>(length) * length) {}

  float& at(int x, int y) { return values[(y & (side - 1)) * side + (x & (side - 1))]; }

  int side;
  std::vector<float> values;
};

Torus at_double_size(Torus coarse) {
  Torus fine(2 * coarse.side);
  for (int y = 0; y < fine.side; ++y) {
    const int other_y = y / 2 + (y % 2 == 0 ? -1 : 1);
    for (int x = 0; x < fine.side; ++x) {
      const int other_x = x / 2 + (x % 2 == 0 ? -1 : 1);
      fine.at(x, y) = (9.0F * coarse.at(x / 2, y / 2) + 3.0F * (coarse.at(other_x, y / 2) + coarse.at(x / 2, other_y)) +
                       coarse.at(other_x, other_y)) /
                      16.0F;
    }
  }
  return fine;
}

/// Noise in equal parts at each size from `first_side` to `last_side` cells across, each part between -1 and 1.
Torus octaves_of_noise(int first_side, int last_side, Random& random) {
  for (Torus sum(first_side);; sum = at_double_size(std::move(sum))) {
    if (sum.side <= last_side) {
      for (float& value : sum.values) value += static_cast<float>(random.uniform(-1.0, 1.0));
    }
    if (sum.side == kFloorSide) return sum;
  }
}

/// 0 on sand and 1 on gravel, with a soft edge.
Torus gravel_cover(double sand_share, Random& random) {
  constexpr std::size_t kSampleEvery = 257;
  constexpr float kEdgeSteepness = 6.0F;
  Torus cover = octaves_of_noise(8, 32, random);
  std::vector<float> sample;
  for (std::size_t i = 0; i < cover.values.size(); i += kSampleEvery) sample.push_back(cover.values[i]);
  std::ranges::sort(sample);
  const float shore = sample[std::lround(sand_share * static_cast<double>(sample.size() - 1))];
  for (float& value : cover.values) value = std::clamp(kEdgeSteepness * (value - shore), 0.0F, 1.0F);
  return cover;
}

/// Bright on one side and in shadow on the other.
void lay_stone(Torus& floor, int centre_x, int centre_y, Random& random) {
  const double radius = 2.0 + 12.0 * std::pow(random.uniform(), 4.0);
  const double squash = random.uniform(1.0, 1.7);
  const double skew = random.uniform(-0.5, 0.5);
  const double grey = random.uniform(-60.0, 70.0);
  const int reach = static_cast<int>(1.5 * radius) + 1;
  for (int y = -reach; y <= reach; ++y) {
    for (int x = -reach; x <= reach; ++x) {
      const double inside = std::clamp(radius - std::hypot(x + skew * y, squash * y), 0.0, 1.0);
      float& value = floor.at(centre_x + x, centre_y + y);
      value += static_cast<float>(inside * (grey - 25.0 * (x + y) / radius - 0.7 * value));
    }
  }
}

}  // namespace

estimation::Image generate_floor(double sand_share, Random random) {
  constexpr float kGravelGrey = 24.0F;
  constexpr float kSandGrey = 5.0F;
  constexpr int kStones = 2500;
  Torus cover = gravel_cover(sand_share, random);
  Torus floor = octaves_of_noise(32, kFloorSide, random);
  for (std::size_t i = 0; i < floor.values.size(); ++i) {
    floor.values[i] *= kSandGrey + (kGravelGrey - kSandGrey) * cover.values[i];
  }
  for (int stone = 0; stone < kStones; ++stone) {
    const auto x = static_cast<int>(random() % kFloorSide);
    const auto y = static_cast<int>(random() % kFloorSide);
    if (random.chance(cover.at(x, y))) lay_stone(floor, x, y, random);
  }
  estimation::Image picture{.width = kFloorSide, .height = kFloorSide};
  picture.pixels.reserve(floor.values.size());
  for (const float value : floor.values) {
    picture.pixels.push_back(static_cast<std::uint8_t>(std::clamp(128.0F + value, 0.0F, 255.0F)));
  }
  return picture;
}

}  // namespace hil::devices::camera
