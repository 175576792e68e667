#include "tasks/formation/helm.h"

#include "tasks/planar/pilot.h"

namespace hil::tasks {
namespace {

class PlanarHelm final : public Helm {
 public:
  explicit PlanarHelm(const TaskSetup& setup) : pilot_(setup) {}

  [[nodiscard]] Vehicle vehicle() const override {
    return {pilot_.vehicle().mass_kg, pilot_.vehicle().max_wrench.head<2>().minCoeff(), true};
  }

  Wrench steer(const Estimate& estimate, const VehiclePilot::Course& course, const Eigen::Matrix3d& attitude) override {
    Setpoint setpoint{course.position_m, course.velocity_m_s, course.acceleration_m_s2};
    setpoint.pose.z() = std::atan2(attitude(1, 0), attitude(0, 0));
    setpoint.velocity.z() = setpoint.acceleration.z() = 0.0;
    return std::get<Wrench>(pilot_.steer({}, setpoint, estimate).command);
  }

  void restart() override { pilot_.forget_integral(); }

 private:
  Pilot pilot_;
};

class FloatingHelm final : public Helm {
 public:
  FloatingHelm(const TaskSetup& setup, const FloatingVehicle& vehicle)
      : vehicle_{vehicle.mass_kg, vehicle.max_force_n, false},
        pilot_(vehicle, read_bandwidth_rad_s(setup.config.section("control")), setup.period) {}

  [[nodiscard]] Vehicle vehicle() const override { return vehicle_; }

  Wrench steer(const Estimate& estimate, const VehiclePilot::Course& course, const Eigen::Matrix3d& attitude) override {
    return pilot_.follow(estimate.motion, course, attitude);
  }

  void restart() override { pilot_.restart(); }

 private:
  static double read_bandwidth_rad_s(const Section& control) {
    for (const char* of_the_raft : {"yaw_settling_s", "integral"}) control.skip(of_the_raft);
    return Gains::for_settling_time(control.number("settling_s", 7.0, {2.0, 1e3}), true).derivative / 3.0;
  }

  Vehicle vehicle_;
  VehiclePilot pilot_;
};

}  // namespace

std::unique_ptr<Helm> Helm::make(const TaskSetup& setup) {
  if (const auto* const floating = setup.inputs.find<FloatingVehicle>("vehicle")) {
    return std::make_unique<FloatingHelm>(setup, *floating);
  }
  return std::make_unique<PlanarHelm>(setup);
}

}  // namespace hil::tasks
