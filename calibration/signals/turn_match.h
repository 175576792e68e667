#pragma once

#include <span>

#include <Eigen/Core>

#include "calibration/signals/time_series.h"

namespace hil::calibration {

/// A small turn that something other than the gyro has seen, over `kTurnSpanS` about its time.
struct SeenTurn {
  double time_s = 0.0;
  Eigen::Vector3d turn_rad;
};
constexpr double kTurnSpanS = 0.2;

/// The turns of a summed rate, every `kTurnSpanS` / 2.
std::vector<SeenTurn> turns_of(const TimeSeries& summed_rate);

struct TurnMatch {
  double lag_s = 0.0;  ///< How much later the gyro's stamps are.
  /// The sum of (seen turn) (gyro's turn)', at that lag.
  Eigen::Matrix3d cross = Eigen::Matrix3d::Zero();
};

/// Finds the lag by cross-correlation, whatever the gyro's unit and however its axes lie. It needs no solver.
TurnMatch match_turns(std::span<const SeenTurn> seen, const TimeSeries& summed_gyro, double longest_lag_s);

/// What the gyro sums to over `kTurnSpanS` about a time.
inline Eigen::Vector3d turn_about(const TimeSeries& summed_rate, double time_s) {
  return kTurnSpanS * summed_rate.slope_at(time_s, kTurnSpanS / 2);
}

}  // namespace hil::calibration
