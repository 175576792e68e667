#pragma once

#include <vector>

#include "calibration/signals/encoder_track.h"
#include "calibration/signals/time_series.h"

namespace hil::calibration {

struct Stretch {
  double from_s = 0.0;
  double to_s = 0.0;

  [[nodiscard]] double length_s() const { return to_s - from_s; }
  [[nodiscard]] double middle_s() const { return (from_s + to_s) / 2; }
};

/// Means over half a second, from the `share` of a recording that varies least. Any unit will do.
std::vector<Eigen::Vector3d> quiet_readings(const TimeSeries& readings, double share);

/// Where both sensors show no more than their own noise, and the gyro no turn. They are in SI units, roughly, and the
/// gyro's bias is mostly taken out.
std::vector<Stretch> find_still_poses(const TimeSeries& force_m_s2, const TimeSeries& rate_rad_s);

/// Where the encoders show next to no motion.
std::vector<Stretch> find_still_poses(const EncoderTrack& track);

/// The variance of a sample's white noise, from the steps between neighbours; the mean over the axes.
double white_variance(const TimeSeries& readings, const std::vector<Stretch>& stills);

/// The variance of a reading's rounding error, by the least step between neighbouring samples; 0 where that is rare.
double rounding_variance(const TimeSeries& readings);

}  // namespace hil::calibration
