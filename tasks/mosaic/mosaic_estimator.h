#pragma once

#include "estimation/geometry/pose2.h"
#include "hil/loop/estimator.h"

namespace hil::tasks {

namespace mosaic_topics {
/// PoseRecord: the camera at each key frame, as first placed.
constexpr const char* kKeyFrame = "/mosaic/key_frame";
/// ValuesRecord for each that was fused: the numbers of the earlier key frame and of the new one.
constexpr const char* kCrossover = "/mosaic/crossover";
}  // namespace mosaic_topics

struct MosaicProgress {
  int pictures = 0;
  int unmatched_pictures = 0;
  int key_frames = 0;
  int crossovers = 0;
  int rejected_crossovers = 0;
  estimation::Pose2 odometry;  ///< Where the vehicle would think itself if it only chained the matches.
};

/// The estimator `mosaic`, as a scorer may see it.
class MosaicEstimator : public Estimator {
 public:
  [[nodiscard]] virtual const MosaicProgress& progress() const = 0;
};

EstimatorType mosaic_estimator();

}  // namespace hil::tasks
