#pragma once

#include <span>

#include <Eigen/Core>
#include <fmt/core.h>

#include "hil/base/board.h"
#include "hil/base/interface.h"
#include "hil/base/time.h"

namespace hil::devices {

/// What a down-looking camera or an altimeter looks at.
class FloorScene : public Interface {
 public:
  struct Hit {
    Eigen::Vector2d place_m = Eigen::Vector2d::Zero();  ///< In the world's x and y.
    double range_m = 0.0;                               ///< Infinite for a ray that misses the floor.
  };

  /// Where each of some unit rays meets the floor. They are in the sensor's frame: z along its view, and x right and
  /// y down in a picture whose top is forward. `time` is past, by no more than 0.25 s.
  virtual void cast(Time time, std::span<const Eigen::Vector3d> rays, std::span<Hit> hits) const = 0;
};

inline const FloorScene& require_floor(const Board& world, const std::string& role, const Origin& origin) {
  return world.require<FloorScene>(
      role, origin,
      fmt::format("this rig's simulation has no floor for '{}'; a raft gets one from simulation.floor", role));
}

}  // namespace hil::devices
