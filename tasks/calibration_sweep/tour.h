#pragma once

#include <vector>

#include "hil/config/section.h"
#include "hil/loop/planar_vehicle.h"

namespace hil::tasks {

/// Waypoints round as large a part of the workspace as `reach_m` and `margin_m` allow, each with another heading. The
/// first and the last are the middle of that part, which can be reached from the start in a straight line.
std::vector<estimation::Pose2> plan_tour(const Section& config, const PlanarVehicle& vehicle);

}  // namespace hil::tasks
