#pragma once

#include "estimation/geometry/pose2.h"
#include "estimation/kalman/kalman_filter.h"
#include "estimation/kalman/signal_history.h"
#include "hil/loop/motion.h"
#include "hil/loop/planar_vehicle.h"
#include "hil/loop/vehicle_dynamics.h"
#include "tasks/mosaic/options.h"

namespace hil::tasks {

/// Makes a pose and a velocity for every tick from fixes that come seldom and late. Its filter waits at the last fix,
/// and is run on from there under the thrust. Nothing allocates after construction.
class ThrustTracker {
 public:
  struct State {
    estimation::Pose2 pose;
    Eigen::Vector3d velocity;    ///< Of x, y and yaw, in the frame of the fixes.
    Eigen::Matrix3d covariance;  ///< Of x, y and yaw, if the fixes' frame is exact.
  };

  /// `hull` may be null.
  ThrustTracker(const MosaicNavigationOptions& options, const PlanarVehicle& vehicle, const HullModel* hull);

  /// On every tick: what the thrusters were last told to give.
  void add_thrust(Time now, const Wrench& thrust);
  /// No earlier than the last fix.
  void add_fix(Time time, const estimation::Pose2& pose, const Eigen::Vector3d& variances);
  /// Takes the pose that it has at `time` as exact, since the fixes will be counted from there. The first call starts
  /// it, at rest at the vehicle's start.
  void restart_at(Time time);

  [[nodiscard]] State at(Time time) const;
  [[nodiscard]] std::optional<Time> last_fix() const { return last_fix_; }

 private:
  /// Pose, velocity, and the acceleration that the hull's model does not explain, which is in the vehicle's frame.
  using Filter = estimation::KalmanFilter<9>;

  [[nodiscard]] Filter run_on(Time time) const;
  [[nodiscard]] Filter::Transition step(const Filter::Vector& state, const Eigen::Vector3d& thrust, double dt_s) const;

  double thrust_lag_s_;
  HullModel hull_;
  Eigen::Vector3d manoeuvre_;  // Noise densities.
  Eigen::Vector3d walk_;
  Filter filter_;
  std::optional<Time> last_fix_;
  estimation::SignalHistory thrusts_{4096};
  Eigen::Vector3d thrust_ = Eigen::Vector3d::Zero();  // With the thrusters' lag.
  Time last_thrust_;
};

}  // namespace hil::tasks
