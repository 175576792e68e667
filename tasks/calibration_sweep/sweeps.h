#pragma once

#include "hil/loop/estimator.h"
#include "hil/loop/task.h"

// The motions that collect data for `hil calibrate imu`, `wall`, `thrusters` and `latency`.

namespace hil::tasks {

/// Steers a raft by its encoders, so that it needs none of the calibrations that it is there to find.
EstimatorType encoders_estimator();

TaskType raft_sweep_task();
TaskType arm_sweep_task();

}  // namespace hil::tasks
