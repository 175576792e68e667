#include "tasks/mosaic/thrust_tracker.h"

#include "estimation/geometry/angles.h"
#include "estimation/geometry/planar.h"

namespace hil::tasks {

ThrustTracker::ThrustTracker(const MosaicNavigationOptions& options, const PlanarVehicle& vehicle,
                             const HullModel* hull)
    : thrust_lag_s_(std::max(vehicle.thrust_lag_s, 1e-6)),
      hull_(hull != nullptr ? *hull : HullModel{{vehicle.mass_kg, vehicle.mass_kg, vehicle.inertia_kg_m2}}),
      manoeuvre_(options.manoeuvre_m_s2, options.manoeuvre_m_s2, options.manoeuvre_rad_s2),
      walk_(options.disturbance_walk_m_s2, options.disturbance_walk_m_s2, options.disturbance_walk_rad_s2) {
  Filter::Vector state = Filter::Vector::Zero();
  state.head<3>() << vehicle.start.position, vehicle.start.yaw;
  filter_ = {state, Filter::Vector::Constant(0.01)};
}

void ThrustTracker::add_thrust(Time now, const Wrench& thrust) {
  const Eigen::Vector3d asked(thrust.force_n.x(), thrust.force_n.y(), thrust.torque_n_m.z());
  const double interval_s = to_seconds(now - std::exchange(last_thrust_, now));
  thrust_ -= std::expm1(-interval_s / thrust_lag_s_) * (asked - thrust_);
  thrusts_.add(to_seconds(now), thrust_);
}

void ThrustTracker::add_fix(Time time, const estimation::Pose2& pose, const Eigen::Vector3d& variances) {
  filter_ = run_on(time);
  last_fix_ = time;
  // There is no gate: the pictures have borne the fix out, and a push must be followed.
  Filter::Measurement fix{.source = "camera", .rows = 3};
  fix.residual.head<3>() << pose.position - filter_.state().head<2>(),
      estimation::wrap_angle(pose.yaw - filter_.state()[2]);
  fix.jacobian.topLeftCorner<3, 3>().setIdentity();
  fix.noise.diagonal().head<3>() = variances;
  filter_.update(fix);
}

void ThrustTracker::restart_at(Time time) {
  const Filter filter = run_on(time);
  Filter::Vector sigmas = filter.covariance().diagonal().cwiseSqrt();
  sigmas.head<3>().setConstant(1e-4);
  filter_ = {filter.state(), sigmas};
  last_fix_ = time;
}

ThrustTracker::State ThrustTracker::at(Time time) const {
  const Filter filter = run_on(time);
  return {.pose = {filter.state().head<2>(), filter.state()[2]},
          .velocity = filter.state().segment<3>(3),
          .covariance = filter.covariance().topLeftCorner<3, 3>()};
}

ThrustTracker::Filter ThrustTracker::run_on(Time time) const {
  constexpr Duration kLongestStep = 100ms;
  Filter filter = filter_;
  for (Time from = last_fix_.value_or(time); from < time; from += kLongestStep) {
    const Time to = std::min(from + kLongestStep, time);
    filter.predict(step(filter.state(), thrusts_.mean(to_seconds(from), to_seconds(to)), to_seconds(to - from)));
  }
  return filter;
}

/// pose' = velocity,   velocity' = R(yaw) ((thrust - drag) / mass + unexplained).
/// The Jacobian leaves the drag out, so the covariance takes no credit for its damping.
ThrustTracker::Filter::Transition ThrustTracker::step(const Filter::Vector& state, const Eigen::Vector3d& thrust,
                                                      double dt_s) const {
  const Eigen::Vector3d velocity = state.segment<3>(3);
  const Eigen::Matrix3d rotation = estimation::in_space({.yaw = state[2] + 0.5 * dt_s * velocity.z()}).linear();
  const Eigen::Vector3d drag = hull_.wrench_for(rotation.transpose() * velocity, Eigen::Vector3d::Zero());
  const Eigen::Vector3d acceleration = rotation * ((thrust - drag).cwiseQuotient(hull_.mass) + state.tail<3>());
  Eigen::Matrix<double, 3, 9> by_state = Eigen::Matrix<double, 3, 9>::Zero();
  by_state.col(2).head<2>() = estimation::perpendicular(acceleration.head<2>());
  by_state.rightCols<3>() = rotation;

  Filter::Transition next{.state = state};
  next.state.head<3>() += (velocity + 0.5 * dt_s * acceleration) * dt_s;
  next.state.segment<3>(3) += dt_s * acceleration;
  next.jacobian.block<3, 3>(0, 3).diagonal().setConstant(dt_s);
  next.jacobian.topRows<3>() += 0.5 * dt_s * dt_s * by_state;
  next.jacobian.middleRows<3>(3) += dt_s * by_state;
  const Eigen::Vector3d gained = dt_s * manoeuvre_.cwiseAbs2();
  next.noise.diagonal() << gained * dt_s * dt_s / 3.0, gained, dt_s * walk_.cwiseAbs2();
  next.noise.block<3, 3>(0, 3).diagonal() = gained * dt_s / 2.0;
  next.noise.block<3, 3>(3, 0).diagonal() = gained * dt_s / 2.0;
  return next;
}

}  // namespace hil::tasks
