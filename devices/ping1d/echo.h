#pragma once

#include "devices/world/floor_scene.h"
#include "hil/device/emulator.h"

namespace hil::devices::ping1d {

/// The acoustics of an emulated sounder.
class EchoModel {
 public:
  struct Echo {
    double travel_s = 0.0;  ///< There and back.
    double confidence = 0.0;
  };

  explicit EchoModel(const EmulatorSetup& setup);

  Echo ping(Time time);

 private:
  [[nodiscard]] double nearest_range_m(Time time) const;

  const FloorScene& floor_;
  FaultPlan faults_;
  Random random_;
  double sound_m_s_;
  double noise_share_;
  double lost_share_;
  double tracker_lag_s_;
  std::optional<Time> last_ping_;
  double tracked_m_ = 0.0;
};

}  // namespace hil::devices::ping1d
