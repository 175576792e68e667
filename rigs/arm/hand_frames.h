#pragma once

#include <Eigen/Geometry>

#include "hil/config/section.h"

// The frames on an arm's hand. The flange is the URDF's tip link. The tool as drawn is the placement `arm.tool`, and
// the tool is that frame moved to the measured `tip_m`, so that measuring the tip moves no sensor.

namespace hil::rigs {

/// These give flange_T_tool.
Eigen::Isometry3d read_tool_as_drawn(const Section& rig);
Eigen::Isometry3d read_tool(const Section& rig);

/// tool_T_device, from the device's `mount`.
Eigen::Isometry3d read_hand_mount(const Section& rig, std::string_view role);

}  // namespace hil::rigs
