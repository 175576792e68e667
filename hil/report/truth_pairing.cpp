#include "hil/report/truth_pairing.h"

#include <Eigen/Geometry>

#include "hil/files/trajectory.h"
#include "hil/report/pose_track.h"

namespace hil {
namespace {

/// In the states of an UncertainPoseRecord's covariance.
HonestyCheck::Vector error_of(const PoseRecord& estimate, const PoseRecord& truth) {
  const Eigen::AngleAxisd turn(Eigen::Quaterniond(estimate.quaternion.data()) *
                               Eigen::Quaterniond(truth.quaternion.data()).conjugate());
  HonestyCheck::Vector error;
  error.head<3>() = Eigen::Vector3d(estimate.position_m.data()) - Eigen::Vector3d(truth.position_m.data());
  error.tail<3>() = turn.angle() * turn.axis();
  return error;
}

}  // namespace

void TruthPairing::add_truth(const PoseRecord& truth) {
  if (!truth_.empty() && truth.time <= truth_.back().time) return;
  if (truth_.size() == 2 * kMostHeld) truth_.erase(truth_.begin(), truth_.begin() + kMostHeld);
  truth_.push_back(truth);
  settle();
}

void TruthPairing::add_estimate(const UncertainPoseRecord& estimate) {
  if (waiting_.size() == kMostHeld) waiting_.pop_front();
  waiting_.push_back(estimate);
  settle();
}

void TruthPairing::settle() {
  for (; !waiting_.empty() && !truth_.empty() && waiting_.front().pose.time <= truth_.back().time;
       waiting_.pop_front()) {
    const auto& [pose, covariance] = waiting_.front();
    if (const auto truth = pose_at(truth_, pose.time, from_seconds(PoseDifference::kLongestStepS))) {
      const HonestyCheck::Matrix matrix(covariance.data());
      latest_ = {pose.time, error_of(pose, *truth), matrix.diagonal().cwiseSqrt()};
      check_.add_error(to_seconds(pose.time), latest_->error, matrix);
    }
  }
}

}  // namespace hil
