#pragma once

#include <string>

#include "hil/loop/rig.h"
#include "rigs/raft/hull_sensing.h"

namespace hil::rigs {

/// Where the simulation has a `floor`, posts under `role` the devices::FloorScene of a sensor that looks down at it.
void post_floor_view(const PlantSetup& setup, const std::string& role, const HullHistory& history,
                     const estimation::Pose2& raft_T_sensor);

}  // namespace hil::rigs
