#pragma once

#include "estimation/geometry/pose2.h"
#include "hil/loop/worker.h"
#include "tasks/mosaic/findings.h"
#include "tasks/mosaic/key_pictures.h"
#include "tasks/mosaic/options.h"

namespace hil::tasks {

/// A key frame as odometry has it, which chains the matches and is never corrected.
struct KeyFrame {
  Time time;
  estimation::Pose2 odometry_T_camera;
  double altitude_m = 0.0;
  /// Of x, y and yaw: the sum over all links up to here.
  Eigen::Vector3d link_variances = Eigen::Vector3d::Zero();
};

struct MapJob {
  KeyFrame key_frame;
  estimation::mosaic::Step step;
};

struct MapResult {
  struct Crossover {
    int from = 0;
    estimation::Innovation innovation;
  };

  int key_frame = 0;
  estimation::mosaic::ImagePose pose;
  estimation::Innovation altitude;
  BoundedVector<Crossover, CrossoverFindings::kMost> crossovers;
  double correction_m = 0.0;  ///< How far they moved the key frame.
};

/// Adds each key frame to the mosaic's filter, and looks for it in the earlier ones that the filter proposes.
class MapWork final : public Work<MapJob, CrossoverFindings, MapResult> {
 public:
  MapWork(const MosaicNavigationOptions& options, const estimation::Pose2& world_T_first,
          const KeyPictures& key_pictures);

  MapResult perform(const MapJob& job, CrossoverFindings& findings) override;
  MapResult repeat(const MapJob& job, const CrossoverFindings& findings) override;

 private:
  /// Asking for them rearranges the filter, and so its last bits. A replay has to ask too.
  std::vector<estimation::mosaic::Candidate> candidates();
  MapResult cross(const estimation::Innovation& altitude, const CrossoverFindings& findings);

  MosaicNavigationOptions options_;
  const KeyPictures* key_pictures_;
  std::unique_ptr<estimation::mosaic::Filter> filter_;
};

using MapWorker = Worker<MapJob, CrossoverFindings, MapResult>;

}  // namespace hil::tasks
