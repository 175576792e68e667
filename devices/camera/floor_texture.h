#pragma once

#include <span>
#include <vector>

#include <Eigen/Core>

#include "estimation/camera/image.h"
#include "hil/config/section.h"

namespace hil::devices::camera {

/// How a simulated floor looks: a grey picture laid on the world's plane, with x to its right and y to its top.
class FloorTexture {
 public:
  static constexpr float kPlainGrey = 128.0F;

  /// The picture at one size.
  struct Level {
    estimation::Image picture;
    Eigen::Vector2d top_left_m;
    double texel_m;
    bool repeats;  ///< Then its sides are powers of two. Otherwise the floor around it is plain.

    /// The greys at even steps from one place up to, but not including, another.
    void shade(const Eigen::Vector2d& from_m, const Eigen::Vector2d& to_m, std::span<float> greys) const;
  };

  FloorTexture(estimation::Image picture, const Eigen::Vector2d& centre_m, double width_m, bool repeats);

  /// The finest that a camera whose pixels cover `pixel_m` can sample without aliasing.
  [[nodiscard]] const Level& level_for(double pixel_m) const;

 private:
  std::vector<Level> levels_;  // Each half the size of the one before.
};

/// From the `floor` section of a camera's emulator: the user's picture, or a generated floor.
FloorTexture read_floor_texture(const Section& config, std::uint64_t seed);

}  // namespace hil::devices::camera
