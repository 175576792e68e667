#pragma once

#include <functional>
#include <optional>

#include <Eigen/Geometry>

#include "hil/base/time.h"

namespace hil::rigs {

/// The rig's own body as it really is. A plant that can be given a target posts this on its board as `kName`.
struct Follower {
  static constexpr const char* kName = "follower";

  std::function<Eigen::Isometry3d(Time)> world_T_body;  ///< No more than 0.25 s ago.
  /// Of an arm. A raft's follows from the rig file.
  std::optional<Eigen::Isometry3d> body_T_camera;
};

}  // namespace hil::rigs
