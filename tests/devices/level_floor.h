#pragma once

#include <limits>

#include "devices/world/floor_scene.h"
#include "tests/devices/device_bench.h"

namespace hil::test {

/// A flat floor below a sensor whose picture has the world's y at its top.
class LevelFloor final : public Plant, public devices::FloorScene {
 public:
  [[nodiscard]] Duration step() const override { return 2ms; }
  void advance(Time /*now*/) override {}

  void cast(Time time, std::span<const Eigen::Vector3d> rays, std::span<Hit> hits) const override {
    measured.push_back(time);
    for (std::size_t i = 0; i < rays.size(); ++i) {
      const double range_m = altitude_m / rays[i].z();
      hits[i] = {{x_m + range_m * rays[i].x(), -range_m * rays[i].y()},
                 range_m > 0.0 ? range_m : std::numeric_limits<double>::infinity()};
    }
  }

  double altitude_m = 2.5;
  double x_m = 0.0;
  mutable std::vector<Time> measured;
};

inline Subject above_level_floor(DeviceType type, const std::string& yaml) {
  return {std::move(type), yaml.empty() ? "{}" : yaml, [](Board& world) {
            auto floor = std::make_unique<LevelFloor>();
            world.post<devices::FloorScene>(kRole, *floor);
            return floor;
          }};
}

}  // namespace hil::test
