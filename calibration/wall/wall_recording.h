#pragma once

#include <vector>

#include "calibration/signals/time_series.h"
#include "estimation/geometry/pose2.h"
#include "estimation/wall/scan.h"
#include "estimation/wall/wall.h"
#include "hil/base/random.h"

namespace hil::calibration {

/// A beam that returned.
struct RangeReading {
  double time_s = 0.0;
  double angle_rad = 0.0;
  double range_m = 0.0;
};

/// A fair sample of the beams of any number of scans, in bounded memory.
class RangeSample {
 public:
  void add(const estimation::Scan& scan);
  /// In the order in which they came.
  [[nodiscard]] const std::vector<RangeReading>& readings() const { return readings_; }

 private:
  std::vector<RangeReading> readings_;
  double share_ = 1.0;
  Random random_{0, "beams"};
};

/// All that lays a beam into the world, beside the encoders:
///   end = world_T_carriage carriage_T_raft(time - delay) raft_T_scanner (range along the beam).
struct ScanPlacing {
  estimation::Pose2 raft_T_scanner;
  estimation::Pose2 world_T_carriage;
  double delay_s = 0.0;  ///< How much later the scanner's stamps are than the encoders'.
};

struct WallRecording {
  TimeSeries carriage;        ///< The raft's x, y and yaw in the carriage's frame. The yaw does not wrap.
  double yaw_step_rad = 0.0;  ///< Of its encoder, if that is known.
  std::vector<RangeReading> ranges;
  estimation::Wall drawn;  ///< As the rig file has them.
  ScanPlacing believed;
};

}  // namespace hil::calibration
