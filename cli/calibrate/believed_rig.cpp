#include "cli/calibrate/believed_rig.h"

#include "hil/loop/arm.h"
#include "hil/loop/calibrations.h"

namespace hil::cli {

BelievedRig::BelievedRig(Document file, const Registry& registry)
    : file_(std::move(file)), root_(calibrated_root(file_)) {
  if (root_.has("kind")) testbed_.emplace(root_, registry, false, recorder_, static_cast<Events&>(*this));
}

bool BelievedRig::is_arm() const { return posted<Arm>("arm") != nullptr; }

}  // namespace hil::cli
