#pragma once

#include "hil/loop/registry.h"

namespace lab {

hil::DeviceType rangefinder();
hil::EstimatorType range_tracker();
hil::TaskType approach();

}  // namespace lab
