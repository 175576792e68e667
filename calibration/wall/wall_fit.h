#pragma once

#include <optional>
#include <vector>

#include "calibration/wall/wall_recording.h"
#include "calibration/wall/wall_shape.h"

namespace hil::calibration {

/// A beam in the world.
struct LaidBeam {
  Eigen::Vector2d origin;
  Eigen::Vector2d direction;  ///< Of unit length.
  double range_m = 0.0;

  [[nodiscard]] Eigen::Vector2d end() const { return origin + range_m * direction; }
};

/// Nothing where the encoders do not cover its time.
std::optional<LaidBeam> lay(const RangeReading& reading, const TimeSeries& carriage, const ScanPlacing& placing);

struct WallFit {
  struct Residual {
    double time_s = 0.0;
    estimation::SurfacePoint at;  ///< Its normal faces the scanner.
    double range_m = 0.0;         ///< Measured less predicted.
    double depth_m = 0.0;         ///< The part of that which is across the wall.
  };

  WallShape shape;
  ScanPlacing placing;
  ScanPlacing placing_sigma;
  std::vector<Eigen::VectorXd> part_sigmas;  ///< Zero for what was held.
  std::vector<Residual> residuals;
  std::vector<double> held_out_m;
  double noise_m = 0.0;            ///< Of a range.
  double unexplained_share = 0.0;  ///< Of the beams, which end on no surface.
};

/// A standard deviation above these leaves its parameter open.
constexpr double kOpenScanPlaceM = 0.01;
constexpr double kOpenScanYawRad = 0.01;
constexpr double kOpenScanDelayS = 0.01;
/// A wall of more parts than this is held as it is drawn.
constexpr std::size_t kMostWallParts = 400;

/// Fits the placing and, unless `keep_shape`, the wall to the ranges. The wall and the carriage could move together, so
/// the first curve's vertex or origin stays where it was drawn; a wall without curves stays there on average.
/// Throws an UndeterminedError where too few beams end near the wall.
WallFit fit_wall(const WallRecording& recording, const estimation::Wall::Pieces& drawn, bool keep_shape);

}  // namespace hil::calibration
