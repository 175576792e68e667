#pragma once

#include <cstdint>

#include "rigs/arm/arm_model.h"

namespace hil::rigs {

/// Where a simulated arm stands at first, by the rig file's `simulation.start`: at given angles, at a pose drawn from
/// the seed, or else at home.
AxisValues read_start_pose(const Section& start, const ArmModel& model, std::uint64_t seed);

}  // namespace hil::rigs
