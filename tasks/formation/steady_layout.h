#pragma once

#include "estimation/beacons/layout.h"
#include "hil/loop/beacon_target.h"

namespace hil::tasks {

/// The target's beacons, without codes or beams. Throws an InputError, at their line of the rig file, for a bad layout.
estimation::beacons::Layout steady_layout(const BeaconTarget& target);

}  // namespace hil::tasks
