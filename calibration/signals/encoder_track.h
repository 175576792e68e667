#pragma once

#include <vector>

#include <Eigen/Geometry>

#include "calibration/signals/time_series.h"

namespace hil::calibration {

/// Where a raft or an arm's tool was, by its encoders.
class EncoderTrack {
 public:
  /// Encoders that are silent for longer than this leave the motion unknown.
  static constexpr double kLongestGapS = 0.1;

  EncoderTrack() = default;
  /// From x, y and yaw.
  explicit EncoderTrack(const TimeSeries& planar);

  /// A pose that is not later than the last one is dropped.
  void add(double time_s, const Eigen::Isometry3d& world_T_body);

  [[nodiscard]] Eigen::Isometry3d at(double time_s) const;
  [[nodiscard]] const TimeSeries& position_m() const { return position_m_; }
  /// The integral of the body's rate of turn about its own axes: what a perfect gyro would sum to.
  [[nodiscard]] const TimeSeries& turn_rad() const { return turn_rad_; }
  [[nodiscard]] bool covers(double from_s, double to_s) const { return position_m_.covers(from_s, to_s, kLongestGapS); }

 private:
  TimeSeries position_m_;
  TimeSeries turn_rad_;
  std::vector<Eigen::Quaterniond> attitudes_;
};

}  // namespace hil::calibration
