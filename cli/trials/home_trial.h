#pragma once

#include "hil/loop/trial_files.h"

namespace hil::cli {

/// The shipped trial that takes this rig to its start pose.
TrialFiles home_trial_of(Document rig, const Registry& registry);

}  // namespace hil::cli
