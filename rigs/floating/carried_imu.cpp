#include "rigs/floating/carried_imu.h"

#include <algorithm>

#include "estimation/geometry/gravity.h"
#include "estimation/geometry/rotation_vector.h"

namespace hil::rigs {
namespace {

constexpr Duration kFeltMemory = 300ms;

}  // namespace

CarriedImu::CarriedImu(const Eigen::Isometry3d& world_T_imu)
    : last_{Place{Time(-6ms), world_T_imu}, Place{Time(-4ms), world_T_imu}} {
  moved_to(world_T_imu, Time(-2ms));
  moved_to(world_T_imu, Time{});
}

// At the middle one of three poses, with the mean velocities v1, v2 and rates w1, w2 over the intervals h1, h2:
//   force = R' (2 (v2 - v1) / (h1 + h2) + g z),  rate = (h2 w1 + h1 w2) / (h1 + h2)
void CarriedImu::moved_to(const Eigen::Isometry3d& world_T_imu, Time time) {
  const auto& [first, middle] = last_;
  if (time <= middle.time) return;
  const double h1 = to_seconds(middle.time - first.time);
  const double h2 = to_seconds(time - middle.time);
  const Eigen::Matrix3d imu_R_world = middle.pose.linear().transpose();
  const Eigen::Vector3d v1 = (middle.pose.translation() - first.pose.translation()) / h1;
  const Eigen::Vector3d v2 = (world_T_imu.translation() - middle.pose.translation()) / h2;
  const Eigen::Vector3d w1 = -estimation::rotation_vector(imu_R_world * first.pose.linear()) / h1;
  const Eigen::Vector3d w2 = estimation::rotation_vector(imu_R_world * world_T_imu.linear()) / h2;

  ImuSample& felt = felt_.emplace_back(ImuSample{.time = middle.time});
  Eigen::Vector3d::Map(felt.rate_rad_s.data()) = (h2 * w1 + h1 * w2) / (h1 + h2);
  Eigen::Vector3d::Map(felt.specific_force_m_s2.data()) =
      imu_R_world * (2.0 * (v2 - v1) / (h1 + h2) + estimation::kStandardGravity * Eigen::Vector3d::UnitZ());

  last_ = {middle, Place{time, world_T_imu}};
  while (felt_.size() > 2 && time - felt_.front().time > kFeltMemory) felt_.pop_front();
}

// The newest difference is a cycle or two old, so the present lies on the line through the last two, beyond them.
ImuSample CarriedImu::motion_at(Time time) const {
  const auto after = std::ranges::lower_bound(felt_.begin() + 1, felt_.end() - 1, time, {}, &ImuSample::time);
  const ImuSample& before = *(after - 1);
  const double part = std::clamp(to_seconds(time - before.time) / to_seconds(after->time - before.time), 0.0, 4.0);
  ImuSample sample{.time = time};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    sample.rate_rad_s[axis] = std::lerp(before.rate_rad_s[axis], after->rate_rad_s[axis], part);
    sample.specific_force_m_s2[axis] =
        std::lerp(before.specific_force_m_s2[axis], after->specific_force_m_s2[axis], part);
  }
  return sample;
}

}  // namespace hil::rigs
