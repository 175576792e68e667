#pragma once

#include "hil/loop/rig.h"

namespace hil::rigs {

std::unique_ptr<Rig> make_floating_rig(const RigSetup& setup);
std::unique_ptr<Plant> make_floating_plant(const PlantSetup& setup);

/// tool_T_imu, where the rig file has a device called "imu".
std::optional<Eigen::Isometry3d> read_imu_mount(const Section& rig);

/// An arm whose tool moves as a floating vehicle would under the task's forces (docs/floating-press.md).
inline RigType floating_arm_rig() {
  return {"floating-arm", make_floating_rig, make_floating_plant, [](const Section& /*rig*/) { return "arm-home"; }};
}

}  // namespace hil::rigs
