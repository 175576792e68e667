#pragma once

#include <optional>
#include <vector>

#include "calibration/result.h"
#include "calibration/wall/wall_fit.h"

namespace hil::calibration {

struct WallOptions {
  bool keep_shape = false;
  std::optional<double> spacing_m;  ///< If given, each piece becomes a polyline with vertices this far apart.
};

struct WallCalibration {
  /// The mean of the residuals on a hand's breadth of wall.
  struct Patch {
    Eigen::Vector2d point = Eigen::Vector2d::Zero();
    Eigen::Vector2d normal = Eigen::Vector2d::Zero();
    double depth_m = 0.0;
    double count = 0.0;
  };

  Calibration summary;
  WallFit fit;
  estimation::Wall wall;
  std::vector<Patch> patches;
};

/// The wall's shape, the scanner's pose on the raft, and the carriage's pose against the wall.
WallCalibration calibrate_wall(const WallRecording& recording, const WallOptions& options = {});

/// The range's error, and why the scans cannot be trusted if they fit no wall.
Calibration::Error range_error(const WallFit& fit);
std::optional<Calibration::Gap> scan_mismatch(const WallFit& fit);

void illustrate(Page& page, const WallRecording& recording, const WallCalibration& result);

}  // namespace hil::calibration
