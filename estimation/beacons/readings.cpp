#include "estimation/beacons/readings.h"

#include <algorithm>
#include <cmath>

#include "estimation/geometry/rotation_vector.h"

namespace hil::estimation::beacons {
namespace {

Innovation::Verdict verdict_on(double sum_of_values, double sigma) {
  if (!std::isfinite(sum_of_values)) return Innovation::Verdict::bad_sample;
  const bool usable = sigma > 0.0 && usable_variance(sigma * sigma);
  return usable ? Innovation::Verdict::accepted : Innovation::Verdict::bad_variance;
}

}  // namespace

void Readings::add_camera_rate(double time_s, const Eigen::Vector3d& rate_rad_s) {
  if (std::isfinite(time_s + rate_rad_s.squaredNorm())) rates_.add(time_s, rate_rad_s);
}

Innovation::Verdict Readings::keep(double time_s, const Range& range) {
  const auto verdict = verdict_on(time_s + range.range_m + range.from_m.sum() + range.to_m.sum(), range.sigma_m);
  if (verdict == Innovation::Verdict::accepted && (!last_.range || time_s >= range_s_)) {
    last_.range = range;
    range_s_ = time_s;
  }
  return verdict;
}

Innovation::Verdict Readings::keep(double time_s, const Attitude& attitude) {
  const auto verdict = verdict_on(time_s + attitude.camera_R_target.sum(), attitude.sigma_rad);
  if (verdict == Innovation::Verdict::accepted && (!last_.attitude || time_s >= attitude_s_)) {
    last_.attitude = attitude;
    attitude_s_ = time_s;
  }
  return verdict;
}

// Turns about different axes do not add up, so a long stretch goes in slices.
Interval Readings::between(double from_s, double to_s) const {
  constexpr double kSliceS = 0.25;
  Interval interval{.duration_s = to_s - from_s};
  const int slices = static_cast<int>(std::ceil(std::min(std::abs(interval.duration_s) / kSliceS, 16.0)));
  for (int i = 0; i < slices; ++i) {
    const double slice_s = interval.duration_s / slices;
    const double start_s = from_s + i * slice_s + std::min(slice_s, 0.0);
    interval.end_R_start =
        rotation_by(-slice_s * rates_.mean(start_s, start_s + std::abs(slice_s))) * interval.end_R_start;
  }
  return interval;
}

Aids Readings::at(double time_s) const {
  Aids aids;
  if (const double age_s = std::abs(time_s - range_s_); last_.range && age_s <= options_.max_reading_age_s) {
    aids.range = last_.range;
    aids.range->sigma_m = std::hypot(last_.range->sigma_m, age_s * options_.motion.first_speed_m_s);
  }
  if (const double age_s = std::abs(time_s - attitude_s_); last_.attitude && age_s <= options_.max_reading_age_s) {
    aids.attitude = {between(attitude_s_, time_s).end_R_start * last_.attitude->camera_R_target,
                     std::hypot(last_.attitude->sigma_rad, age_s * options_.motion.first_rate_rad_s)};
  }
  return aids;
}

}  // namespace hil::estimation::beacons
