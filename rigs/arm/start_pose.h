#pragma once

#include <cstdint>

#include "rigs/arm/arm_model.h"

namespace hil::rigs {

/// Where a simulated arm stands at first, by the rig file's `simulation.start`: at given angles, at a pose drawn from
/// the seed, or else at home.
AxisValues read_start_pose(const Section& start, const ArmModel& model, std::uint64_t seed);

/// Where a person leaves the arm who has jogged the real tip onto the button, to within `on_button_sigma_m`.
AxisValues taught_start_pose(const Section& start, const ArmModel& model, const Eigen::Vector3d& button_m,
                             const Eigen::Vector3d& tip_in_tool_m, std::uint64_t seed);

}  // namespace hil::rigs
