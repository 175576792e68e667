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

/// A stream of poses, read between its samples but not across its gaps. A lone wild pose is passed over.
class PoseStream {
 public:
  /// `poses` rise in time, and are at least two.
  explicit PoseStream(const std::vector<PoseRecord>& poses);

  [[nodiscard]] Time begin() const { return poses_.front().time; }
  [[nodiscard]] Duration span() const { return poses_.back().time - begin(); }
  /// The median interval.
  [[nodiscard]] Duration period() const { return period_; }

  [[nodiscard]] std::optional<Eigen::Isometry3d> at(Time time) const;
  [[nodiscard]] std::optional<MovingPose> moving_at(Time time) const;

 private:
  std::vector<PoseRecord> poses_;
  Duration period_;
};

/// The hand's clock less the camera's, to about 10 ms, however far apart they are. Two bodies that are bolted together
/// turn through the same angle in the same time, so this needs no knowledge of the mount. A motion that nearly repeats
/// matches more than once, so there may be several, the likeliest first. There is always one.
std::vector<Duration> rough_time_offsets(const PoseStream& hand, const PoseStream& camera);

}  // namespace hil::calibration
