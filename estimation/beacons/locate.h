#pragma once

#include <span>

#include "estimation/beacons/naming.h"

namespace hil::estimation::beacons {

struct Location {
  PoseSolution pose;
  Names names;
  /// Another naming fits almost as well, or chance alone might have given this one. The pose is then ambiguous.
  bool names_in_doubt = false;
};

/// The pose of a target from the lights of one picture. Where all have names these are believed; otherwise geometry
/// names the rest, and leaves out what does not fit. It does not allocate.
Location locate_target(const CameraModel& camera, const Layout& layout, std::span<const Light> lights,
                       const Aids& aids = {}, const PoseOptions& options = {});

}  // namespace hil::estimation::beacons
