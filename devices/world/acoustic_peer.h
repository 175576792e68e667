#pragma once

#include <Eigen/Core>

#include "hil/base/interface.h"
#include "hil/base/time.h"

namespace hil::devices {

/// The vehicle that an acoustic modem talks to. `time` is no more than 0.25 s ago.
class AcousticPeer : public Interface {
 public:
  /// Between the two transducers.
  [[nodiscard]] virtual double range_m(Time time) const = 0;
  /// world_R_vehicle, with the world's x east and its z up.
  [[nodiscard]] virtual Eigen::Matrix3d attitude(Time time) const = 0;
};

}  // namespace hil::devices
