#pragma once

#include "hil/loop/task.h"
#include "tasks/floating/vehicle_pilot.h"

namespace hil::tasks {

/// The pilot of whichever vehicle the rig has. It steers in the target's frame, and takes that frame's own acceleration
/// for one more push of the water.
class Helm : public Interface {
 public:
  struct Vehicle {
    double mass_kg = 0.0;
    double max_force_n = 0.0;  ///< On each axis.
    bool planar = false;
  };

  /// Reads the task's `control` section.
  static std::unique_ptr<Helm> make(const TaskSetup& setup);

  [[nodiscard]] virtual Vehicle vehicle() const = 0;
  virtual Wrench steer(const Estimate& estimate, const VehiclePilot::Course& course,
                       const Eigen::Matrix3d& attitude) = 0;
  /// Forgets what it has learnt of the water.
  virtual void restart() = 0;
};

}  // namespace hil::tasks
