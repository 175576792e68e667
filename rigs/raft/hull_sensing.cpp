#include "rigs/raft/hull_sensing.h"

#include <algorithm>

#include "estimation/geometry/gravity.h"
#include "rigs/raft/carriage.h"

namespace hil::rigs {

using Eigen::Vector2d;

HullHistory::HullHistory(const Hull::State& first, Duration step) : step_(step), ring_(300ms / step, first) {}

void HullHistory::add(Time time, const Hull::State& state) {
  newest_ = (newest_ + 1) % ring_.size();
  ring_[newest_] = state;
  newest_time_ = time;
}

const Hull::State& HullHistory::steps_back(std::size_t count) const {
  return ring_[(newest_ + ring_.size() - std::min(count, ring_.size() - 1)) % ring_.size()];
}

Hull::State HullHistory::at(Time time) const {
  const Duration age = std::max(newest_time_ - time, Duration::zero());
  const Hull::State& later = steps_back(age / step_);
  const Hull::State& earlier = steps_back(age / step_ + 1);
  const double share = to_seconds(age % step_) / to_seconds(step_);
  return {.pose = {later.pose.position + share * (earlier.pose.position - later.pose.position),
                   std::lerp(later.pose.yaw, earlier.pose.yaw, share)},
          .velocity = later.velocity + share * (earlier.velocity - later.velocity),
          .acceleration = later.acceleration};
}

void MountedSensor::cast(const Sweep& sweep, std::span<double> ranges_m) const {
  // The raft moves evenly over a few milliseconds, so within a group of beams the ray is stepped, not looked up.
  constexpr std::size_t kGroup = 32;
  const auto ray_at = [&](std::size_t beam) {
    const estimation::Pose2 raft = history_->at(sweep.first_time + sweep.beam_interval * static_cast<long>(beam)).pose;
    const double angle = sweep.first_angle_rad + sweep.angle_step_rad * static_cast<double>(beam);
    return estimation::Pose2{raft * raft_T_sensor_.position, raft.yaw + raft_T_sensor_.yaw + angle};
  };
  estimation::Pose2 from = ray_at(0);
  for (std::size_t first = 0; first < ranges_m.size(); first += kGroup) {
    const std::size_t count = std::min(kGroup, ranges_m.size() - first);
    const estimation::Pose2 to = ray_at(first + count);
    const Vector2d shift = (to.position - from.position) / count;
    const Eigen::Matrix2d turn = estimation::Pose2{.yaw = (to.yaw - from.yaw) / static_cast<double>(count)}.rotation();
    Vector2d origin = from.position;
    Vector2d direction = from.rotation().col(0);
    for (double& range_m : ranges_m.subspan(first, count)) {
      range_m = wall_->cast(origin, direction);
      origin += shift;
      direction = turn * direction;
    }
    from = to;
  }
}

/// At a lever arm p from the centre: a + alpha x p - r^2 p.
ImuSample MountedSensor::motion_at(Time time) const {
  const Hull::State state = history_->at(time);
  const double rate = state.velocity.z();
  const Vector2d& lever = raft_T_sensor_.position;
  const Vector2d on_raft =
      state.acceleration.head<2>() + state.acceleration.z() * estimation::perpendicular(lever) - rate * rate * lever;
  const Vector2d felt = raft_T_sensor_.rotation().transpose() * on_raft;
  return {.time = time,
          .rate_rad_s = {0.0, 0.0, rate},
          .specific_force_m_s2 = {felt.x(), felt.y(), estimation::kStandardGravity}};
}

double CarriageShafts::position_at(std::size_t axis, Time time) const {
  const estimation::Pose2 pose = history_->at(time).pose;
  return coordinate_of({carriage_T_world_ * pose.position, carriage_T_world_.yaw + pose.yaw}, coordinates_.at(axis));
}

std::optional<double> CarriageShafts::index_mark(std::size_t axis) const {
  return marks_ ? std::optional(coordinate_of(*marks_, coordinates_.at(axis))) : std::nullopt;
}

}  // namespace hil::rigs
