#pragma once

#include <optional>
#include <vector>

#include "calibration/poses.h"
#include "hil/log/records.h"

namespace hil::calibration {

/// A pose and its rate of change, by which a fit can shift it a little in time.
struct MovingPose {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
  PoseStep per_s = PoseStep::Zero();

  [[nodiscard]] Eigen::Isometry3d after(double seconds) const { return nudged(pose, seconds * per_s); }
};

/// A stream of poses, read between its samples but not across its gaps.
class PoseStream {
 public:
  /// `poses` rise in time, are at least two, and outlive this.
  explicit PoseStream(const std::vector<PoseRecord>& poses);

  [[nodiscard]] Time begin() const { return poses_->front().time; }
  [[nodiscard]] Duration span() const { return poses_->back().time - begin(); }
  /// The median interval.
  [[nodiscard]] Duration period() const { return period_; }

  [[nodiscard]] std::optional<Eigen::Isometry3d> at(Time time) const;
  [[nodiscard]] std::optional<MovingPose> moving_at(Time time) const;

 private:
  const std::vector<PoseRecord>* poses_;
  Duration period_;
};

/// The hand's clock less the camera's, to about 10 ms, however far apart they are. Two bodies that are bolted together
/// turn through the same angle in the same time, so this needs no knowledge of the mount.
Duration rough_time_offset(const PoseStream& hand, const PoseStream& camera);

}  // namespace hil::calibration
