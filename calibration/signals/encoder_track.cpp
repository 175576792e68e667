#include "calibration/signals/encoder_track.h"

#include <algorithm>

#include "estimation/geometry/planar.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::calibration {

EncoderTrack::EncoderTrack(const TimeSeries& planar) {
  for (std::size_t i = 0; i < planar.size(); ++i) {
    const Eigen::Vector3d& pose = planar.values()[i];
    add(planar.times_s()[i], estimation::in_space({pose.head<2>(), pose.z()}));
  }
}

void EncoderTrack::add(double time_s, const Eigen::Isometry3d& world_T_body) {
  if (!position_m_.empty() && time_s <= position_m_.end_s()) return;
  const Eigen::Quaterniond attitude(world_T_body.linear());
  Eigen::Vector3d turn_rad = Eigen::Vector3d::Zero();
  if (!attitudes_.empty()) {
    turn_rad =
        turn_rad_.values().back() + estimation::rotation_vector((attitudes_.back().conjugate() * attitude).matrix());
  }
  position_m_.add(time_s, world_T_body.translation());
  turn_rad_.add(time_s, turn_rad);
  attitudes_.push_back(attitude);
}

Eigen::Isometry3d EncoderTrack::at(double time_s) const {
  const std::vector<double>& times_s = position_m_.times_s();
  const std::size_t next = std::min(position_m_.index_at(time_s), times_s.size() - 1);
  Eigen::Isometry3d pose(attitudes_[next]);
  if (next > 0) {
    const double share = std::min((time_s - times_s[next - 1]) / (times_s[next] - times_s[next - 1]), 1.0);
    pose.linear() = attitudes_[next - 1].slerp(share, attitudes_[next]).matrix();
  }
  pose.translation() = position_m_.at(time_s);
  return pose;
}

}  // namespace hil::calibration
