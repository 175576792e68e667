#pragma once

#include <functional>

#include <Eigen/Core>

#include "hil/device/samples.h"

// What a planar vehicle's rig may post beside its PlanarVehicle. Vectors of three are surge, sway and yaw.

namespace hil {

/// Posted as "hull", where the rig file has that section.
struct HullModel {
  Eigen::Vector3d mass = Eigen::Vector3d::Zero();  ///< With the water that moves along.
  Eigen::Vector3d linear_drag = Eigen::Vector3d::Zero();
  Eigen::Vector3d quadratic_drag = Eigen::Vector3d::Zero();

  [[nodiscard]] Eigen::Vector3d wrench_for(const Eigen::Vector3d& velocity, const Eigen::Vector3d& acceleration) const {
    return mass.cwiseProduct(acceleration) +
           (linear_drag + quadratic_drag.cwiseProduct(velocity.cwiseAbs())).cwiseProduct(velocity);
  }
};

/// Posted as "thrusters", for a task that drives them one by one.
struct ThrustSharing {
  double max_thrust_n = 0.0;  ///< What every thruster can give, in both directions.
  std::function<AxisValues(const Eigen::Vector3d& wrench)> thrusts_for;
};

}  // namespace hil
