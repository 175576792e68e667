#include "cli/beacons/statistics.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "estimation/beacons/pose.h"
#include "estimation/geometry/angles.h"
#include "estimation/statistics/sample.h"

namespace hil::cli::beacons {

std::optional<double> Sample::median() const {
  if (values_.empty()) return std::nullopt;
  return estimation::median_of(values_);
}

std::optional<double> Sample::mean() const {
  if (values_.empty()) return std::nullopt;
  return std::accumulate(values_.begin(), values_.end(), 0.0) / static_cast<double>(values_.size());
}

std::optional<double> Sample::rms() const {
  if (values_.empty()) return std::nullopt;
  return estimation::rms_of(values_);
}

std::optional<double> Sample::spread() const {
  if (values_.empty()) return std::nullopt;
  return std::sqrt(std::max(*rms() * *rms() - *mean() * *mean(), 0.0));
}

std::optional<double> Sample::max() const {
  return values_.empty() ? std::nullopt : std::optional(std::ranges::max(values_));
}

void PoseErrors::add(const Eigen::Isometry3d& truth, const Eigen::Isometry3d& pose, bool flagged_as_ambiguous) {
  const estimation::Vector6d error = estimation::beacons::pose_error(truth, pose);
  position_m.add(error.head<3>().norm());
  attitude_deg.add(estimation::degrees(error.tail<3>().norm()));
  const bool flipped = attitude_deg.values().back() > kFlipDeg;
  flips += flipped ? 1 : 0;
  flagged += flagged_as_ambiguous ? 1 : 0;
  flips_flagged += flipped && flagged_as_ambiguous ? 1 : 0;
}

}  // namespace hil::cli::beacons
