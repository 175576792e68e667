#pragma once

#include "hil/loop/rig.h"

namespace hil::rigs {

/// The same kind of rig, whose file may also have a `target`: a vehicle with beacons to follow (docs/formation.md).
RigType with_target(RigType type);

/// Adds the moving target to a plant that has posted its Follower.
std::unique_ptr<Plant> add_simulated_target(std::unique_ptr<Plant> plant, const PlantSetup& setup);

}  // namespace hil::rigs
