#pragma once

#include <string_view>

#include "hil/loop/planar_vehicle.h"
#include "hil/loop/task.h"
#include "hil/loop/vehicle_dynamics.h"
#include "tasks/planar/route.h"

namespace hil::tasks {

/// Feedback gains for a unit mass.
struct Gains {
  /// Two equal real poles, or three with the integral, placed so that a disturbance has died to 2 % in `settling_s`.
  static Gains for_settling_time(double settling_s, bool with_integral);

  double proportional;
  double derivative;
  double integral;
};

/// Steers a planar vehicle to a setpoint: feed-forward, and PID or PD on each of x, y and yaw.
class Pilot {
 public:
  /// Reads the task's `control` section.
  explicit Pilot(const TaskSetup& setup);

  [[nodiscard]] const PlanarVehicle& vehicle() const { return *vehicle_; }

  /// Reads a pose to go to, and refuses one outside the workspace.
  [[nodiscard]] estimation::Pose2 read_waypoint(const Section& section) const;

  TaskStep steer(std::string_view phase, const Setpoint& setpoint, const Estimate& estimate);
  void forget_integral() { integral_.setZero(); }

 private:
  const PlanarVehicle* vehicle_;
  const HullModel* hull_;  // Null where none has been measured.
  Gains position_gains_;
  Gains yaw_gains_;
  double period_s_;
  Eigen::Vector3d integral_ = Eigen::Vector3d::Zero();  // As an acceleration, in the world's frame.
};

}  // namespace hil::tasks
