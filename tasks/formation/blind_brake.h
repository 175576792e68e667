#pragma once

#include "tasks/formation/helm.h"

namespace hil::tasks {

/// Stops a vehicle that has no sensor of its speed. It reckons the velocity through the water from the thrust alone:
///   dv/dt = force / mass - v / coasting
class BlindBrake {
 public:
  BlindBrake(const Helm::Vehicle& vehicle, double coasting_s, Duration period)
      : vehicle_(vehicle), coasting_s_(coasting_s), period_s_(to_seconds(period)) {}

  /// Call it with every command.
  void reckon(const Command& command) {
    velocity_m_s_ *= std::exp(-period_s_ / coasting_s_);
    if (const auto* const wrench = std::get_if<Wrench>(&command)) {
      const double most_n = vehicle_.max_force_n;
      velocity_m_s_ += period_s_ / vehicle_.mass_kg * wrench->force_n.cwiseMax(-most_n).cwiseMin(most_n);
    }
  }
  void forget() { velocity_m_s_.setZero(); }

  [[nodiscard]] bool stopped() const { return velocity_m_s_.norm() < kStoppedMS; }

  [[nodiscard]] Wrench wrench() const {
    const double most_n = vehicle_.max_force_n / 2.0;
    const Eigen::Vector3d force_n = -vehicle_.mass_kg / std::max(kBrakingS, 2.0 * period_s_) * velocity_m_s_;
    return {force_n * (most_n / std::max(most_n, force_n.norm()))};
  }

 private:
  static constexpr double kBrakingS = 0.3;  // The time constant.
  static constexpr double kStoppedMS = 0.005;

  Helm::Vehicle vehicle_;
  double coasting_s_;
  double period_s_;
  Eigen::Vector3d velocity_m_s_ = Eigen::Vector3d::Zero();  // Along the vehicle's axes.
};

}  // namespace hil::tasks
