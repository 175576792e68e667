#pragma once

#include "hil/loop/rig.h"

namespace hil::rigs {

std::unique_ptr<Rig> make_arm_rig(const RigSetup& setup);
std::unique_ptr<Plant> make_arm_plant(const PlantSetup& setup);

/// A serial arm from a URDF, with a tool and perhaps a camera (docs/arm.md).
inline RigType arm_rig() {
  return {"arm", make_arm_rig, make_arm_plant, [](const Section& /*rig*/) { return "arm-home"; }};
}

}  // namespace hil::rigs
