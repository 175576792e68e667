#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "estimation/beacons/layout.h"

namespace hil::estimation::beacons {

/// Finds the lights near a pixel in a few instructions: a set of lights is a word with a bit for each, and those in a
/// rectangle are the ones both in its columns and in its rows.
class LightGrid {
 public:
  /// At most kMaxLights. It holds those that are in `wanted`, whose pixels must be finite.
  LightGrid(std::span<const Light> lights, std::uint64_t wanted) {
    for (std::size_t i = 0; i < lights.size(); ++i) {
      if ((wanted >> i & 1U) != 0) box_.extend(lights[i].pixel);
    }
    cells_per_px_ = (kCells - 1) / (box_.sizes().array() + 1.0);
    for (std::size_t i = 0; i < lights.size(); ++i) {
      if ((wanted >> i & 1U) == 0) continue;
      for (int axis = 0; axis < 2; ++axis) {
        for (int c = cell(axis, lights[i].pixel[axis]) + 1; c <= kCells; ++c) before_[axis][c] |= std::uint64_t{1} << i;
      }
    }
  }

  /// Every light within `reach_px` of the pixel, and perhaps a few more.
  [[nodiscard]] std::uint64_t near(const Eigen::Vector2d& pixel, double reach_px) const {
    const auto along = [&](int axis) {
      return before_[axis][cell(axis, pixel[axis] + reach_px) + 1] & ~before_[axis][cell(axis, pixel[axis] - reach_px)];
    };
    return along(0) & along(1);
  }

  [[nodiscard]] const Eigen::AlignedBox2d& box() const { return box_; }

 private:
  static constexpr int kCells = 128;

  [[nodiscard]] int cell(int axis, double px) const {
    return static_cast<int>(std::clamp((px - box_.min()[axis]) * cells_per_px_[axis], 0.0, kCells - 1.0));
  }

  Eigen::AlignedBox2d box_;
  Eigen::Array2d cells_per_px_;
  std::array<std::array<std::uint64_t, kCells + 1>, 2> before_{};  // The lights in the cells before each.
};

}  // namespace hil::estimation::beacons
