#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "estimation/camera/image.h"
#include "hil/base/random.h"

namespace hil::test {

/// Where a picture is taken. The floor's x and y are those of a picture with no yaw.
struct FloorView {
  double x_m = 0.0;
  double y_m = 0.0;
  double altitude_m = 1.0;
  double yaw_rad = 0.0;
};

/// An endless simulated sea floor, and a camera with a lamp above it. Its focal length is its width.
struct SeaFloor {
  std::uint64_t seed = 1;
  int width = 240;
  int height = 180;
  bool colour = false;
  double contrast = 0.12;   ///< Of the floor, as a share of its brightness.
  double noise = 1.5;       ///< In grey levels.
  double vignetting = 1.2;  ///< The corners are darker by e to this power.
  double relief_m = 0.0;    ///< The height of the dunes.
  double tilt_rad = 0.0;    ///< Of the camera, towards its x axis.
  double k1 = 0.0;          ///< The ray of a pixel at radius r has the radius r (1 + k1 r^2).
  double tile_m = 0.0;      ///< If not zero, the floor repeats at this distance.

  /// The point of the floor that a pixel shows.
  [[nodiscard]] std::array<double, 2> point(const FloorView& view, double column, double row) const {
    double u = (column - 0.5 * (width - 1)) / width;
    double v = (row - 0.5 * (height - 1)) / width;
    const double lens = 1.0 + k1 * (u * u + v * v);
    const double depth = std::cos(tilt_rad) - lens * u * std::sin(tilt_rad);
    u = (lens * u * std::cos(tilt_rad) + std::sin(tilt_rad)) / depth;
    v = lens * v / depth;
    const double dx = std::cos(view.yaw_rad) * u - std::sin(view.yaw_rad) * v;
    const double dy = std::sin(view.yaw_rad) * u + std::cos(view.yaw_rad) * v;
    double range = view.altitude_m;
    for (int round = 0; relief_m > 0.0 && round < 2; ++round) {
      range = view.altitude_m - relief_m * hills(3.0 * (view.x_m + range * dx), 3.0 * (view.y_m + range * dy), 9);
    }
    return {view.x_m + range * dx, view.y_m + range * dy};
  }

  /// `shot` seeds the noise.
  [[nodiscard]] estimation::Image picture(const FloorView& view, std::uint64_t shot) const {
    Random random(seed * 100'003 + shot, "sea floor");
    estimation::Image image{width, height, colour ? 3 : 1, {}};
    image.pixels.resize(static_cast<std::size_t>(width) * height * image.channels);
    std::uint8_t* pixel = image.pixels.data();
    for (int row = 0; row < height; ++row) {
      for (int column = 0; column < width; ++column) {
        const auto [x, y] = point(view, column, row);
        const double u = 2.0 * column / width - 1.0;
        const double v = 2.0 * row / height - 1.0;
        const double light = 170.0 * std::exp(-0.5 * vignetting * (u * u + v * v));
        const double grey = light * albedo(x, y) + noise * std::numbers::sqrt3 * random.uniform(-1.0, 1.0);
        for (int channel = 0; channel < image.channels; ++channel) {
          *pixel++ = static_cast<std::uint8_t>(std::clamp(grey * (1.0 - 0.2 * channel) + 0.5, 0.0, 255.0));
        }
      }
    }
    return image;
  }

  [[nodiscard]] double albedo(double x, double y) const {
    if (tile_m > 0.0) {
      x -= tile_m * std::floor(x / tile_m);
      y -= tile_m * std::floor(y / tile_m);
    }
    return 1.0 + contrast * (hills(56.0 * x + 42.0 * y, 56.0 * y - 42.0 * x, 1) + hills(37.0 * x, 37.0 * y, 2) +
                             hills(9.0 * x - 12.0 * y, 9.0 * y + 12.0 * x, 3));
  }

 private:
  /// Smooth noise from -1 to 1, which changes over a distance of 1.
  [[nodiscard]] double hills(double x, double y, std::uint64_t layer) const {
    const double left = std::floor(x);
    const double top = std::floor(y);
    const auto corner = [&](double i, double j) {
      auto bits =
          static_cast<std::uint64_t>(static_cast<std::int64_t>(i * 1'000'003.0 + j)) + (seed << 44U) + (layer << 40U);
      bits *= 0x9E3779B97F4A7C15U;
      bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
      bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
      return static_cast<double>(bits >> 11U) * 0x1p-52 - 1.0;
    };
    const double s = (x - left) * (x - left) * (3.0 - 2.0 * (x - left));
    const double t = (y - top) * (y - top) * (3.0 - 2.0 * (y - top));
    return (1.0 - t) * ((1.0 - s) * corner(left, top) + s * corner(left + 1.0, top)) +
           t * ((1.0 - s) * corner(left, top + 1.0) + s * corner(left + 1.0, top + 1.0));
  }
};

}  // namespace hil::test
