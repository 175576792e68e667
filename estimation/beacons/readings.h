#pragma once

#include "estimation/beacons/target_filter.h"
#include "estimation/kalman/signal_history.h"

namespace hil::estimation::beacons {

/// What a tracker has been told besides pictures: how the camera turned, and the last range and attitude.
class Readings {
 public:
  explicit Readings(const TrackerOptions& options) : options_(options) {}

  void add_camera_rate(double time_s, const Eigen::Vector3d& rate_rad_s);
  /// `accepted`, or why the reading is refused.
  Innovation::Verdict keep(double time_s, const Range& range);
  Innovation::Verdict keep(double time_s, const Attitude& attitude);

  [[nodiscard]] Interval between(double from_s, double to_s) const;
  /// Those that are not too old, carried to `time_s`, and widened by what an unknown target may have done since.
  [[nodiscard]] Aids at(double time_s) const;

 private:
  static constexpr std::size_t kRatesKept = 4096;

  TrackerOptions options_;
  SignalHistory rates_{kRatesKept};
  Aids last_;
  double range_s_ = 0.0;
  double attitude_s_ = 0.0;
};

}  // namespace hil::estimation::beacons
