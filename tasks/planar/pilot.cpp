#include "tasks/planar/pilot.h"

#include "estimation/geometry/angles.h"
#include "estimation/geometry/planar.h"
#include "hil/config/planar_pose.h"

namespace hil::tasks {

using Eigen::Vector3d;

/// (s + w)^2 settles to 2 % at w t = 5.83, and (s + w)^3 at w t = 7.52.
Gains Gains::for_settling_time(double settling_s, bool with_integral) {
  const double w = (with_integral ? 7.52 : 5.83) / settling_s;
  return with_integral ? Gains{3 * w * w, 3 * w, w * w * w} : Gains{w * w, 2 * w, 0.0};
}

Pilot::Pilot(const TaskSetup& setup)
    : vehicle_(&setup.inputs.require<PlanarVehicle>("vehicle", "a vehicle with thrusters, such as the raft")),
      hull_(setup.inputs.find<HullModel>("hull")),
      period_s_(to_seconds(setup.period)) {
  constexpr std::array kAxes{"surge", "sway", "yaw"};
  for (int axis = 0; axis < 3; ++axis) {
    if (vehicle_->max_wrench[axis] > 0.0) continue;
    setup.config.fail(
        "kind", fmt::format("this task needs thrusters that can give {} alone, and the rig's cannot", kAxes.at(axis)));
  }

  const Section control = setup.config.section("control");
  const bool with_integral = control.flag("integral", true);
  const auto gains_from = [&](std::string_view key, double fallback_s) {
    const double settling_s = control.number(key, fallback_s, kPositive);
    const Gains gains = Gains::for_settling_time(settling_s, with_integral);
    // The loop crosses over near the derivative gain. Past 1 / lag there, little of its phase margin is left.
    const double lag_s = vehicle_->thrust_lag_s + period_s_;
    if (gains.derivative * lag_s > 1.0) {
      control.fail(key, fmt::format("'{}' is too short for thrusters that lag by {:g} s; it must be at least {:.1f}",
                                    key, vehicle_->thrust_lag_s, settling_s * gains.derivative * lag_s + 0.05));
    }
    return gains;
  };
  position_gains_ = gains_from("settling_s", 7.0);
  yaw_gains_ = gains_from("yaw_settling_s", 6.0);
}

estimation::Pose2 Pilot::read_waypoint(const Section& section) const {
  estimation::Pose2 pose = read_planar_pose(section);
  if (const auto breach = vehicle_->breach ? vehicle_->breach(pose.position) : std::nullopt) {
    section.fail({}, fmt::format("at this pose the vehicle {}", breach->view()));
  }
  return pose;
}

TaskStep Pilot::steer(std::string_view phase, const Setpoint& setpoint, const Estimate& estimate) {
  const Motion& motion = estimate.motion;
  const estimation::Pose2 pose = estimation::in_plane(motion.pose);
  Vector3d error;
  error << setpoint.pose.head<2>() - pose.position, estimation::wrap_angle(setpoint.pose.z() - pose.yaw);
  const Vector3d velocity_error =
      setpoint.velocity - Vector3d(motion.velocity_m_s.x(), motion.velocity_m_s.y(), motion.rate_rad_s.z());

  const auto gain = [&](double Gains::* term) {
    return Vector3d(position_gains_.*term, position_gains_.*term, yaw_gains_.*term);
  };
  const Vector3d acceleration = setpoint.acceleration + gain(&Gains::proportional).cwiseProduct(error) +
                                gain(&Gains::derivative).cwiseProduct(velocity_error) + integral_;
  Vector3d wrench;
  if (hull_ != nullptr) {
    Eigen::Matrix3d vehicle_R_world = Eigen::Matrix3d::Identity();
    vehicle_R_world.topLeftCorner<2, 2>() = pose.rotation().transpose();
    wrench = hull_->wrench_for(vehicle_R_world * setpoint.velocity, vehicle_R_world * acceleration);
  } else {
    wrench << vehicle_->mass_kg * pose.rotation().transpose() * acceleration.head<2>(),
        vehicle_->inertia_kg_m2 * acceleration.z();
  }

  // The components share the same thrusters. While they ask for more than there is, the integral must not wind up.
  const bool saturated = wrench.cwiseAbs().cwiseQuotient(vehicle_->max_wrench).sum() > 1.0;
  if (!saturated) integral_ += gain(&Gains::integral).cwiseProduct(error) * period_s_;

  return {.phase = phase,
          .command = Wrench{{wrench.x(), wrench.y(), 0.0}, {0.0, 0.0, wrench.z()}},
          .reference = Motion{.time = motion.time,
                              .pose = estimation::in_space({setpoint.pose.head<2>(), setpoint.pose.z()}),
                              .velocity_m_s = {setpoint.velocity.x(), setpoint.velocity.y(), 0.0},
                              .rate_rad_s = {0.0, 0.0, setpoint.velocity.z()}}};
}

}  // namespace hil::tasks
