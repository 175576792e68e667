#pragma once

#include <vector>

#include <Eigen/Geometry>

#include "calibration/camera/pattern.h"
#include "estimation/camera/camera_model.h"

// A lens, and the pattern's pose in each view, fitted together. Lengths are in the pattern's pitch.

namespace hil::calibration {

struct PosedView {
  std::size_t index = 0;  ///< Among all that were given.
  const PatternPoints* points = nullptr;
  Eigen::Isometry3d camera_T_pattern = Eigen::Isometry3d::Identity();
};

struct Bundle {
  estimation::Intrinsics lens;
  std::vector<PosedView> views;

  /// Seen less predicted, for each point of a view.
  [[nodiscard]] std::vector<Eigen::Vector2d> errors_px(const PosedView& view) const;
  /// Infinite where a point cannot be projected.
  [[nodiscard]] double rms_px(const PosedView& view) const;
  [[nodiscard]] double rms_px() const;
  /// The lengths of all errors.
  [[nodiscard]] std::vector<double> misses_px() const;
};

/// A first guess that needs no knowledge of the lens. It is a fisheye, since that model can stand in for any other.
Bundle guess_bundle(std::vector<PosedView> views, int width_px, int height_px);

/// Gives each view the pose that suits the bundle's lens, where that is better than the one it has. A flat pattern has
/// two poses that look alike, and a fit cannot get from one to the other.
void pose_anew(Bundle& bundle);

struct Adjustment {
  int terms = 5;  ///< How many of the distortion terms are fitted.
  bool hold_lens = false;
};

/// Minimises the reprojection error, robustly. Gives the formal standard deviations of the lens's parameters.
Eigen::VectorXd adjust(Bundle& bundle, const Adjustment& adjustment);

}  // namespace hil::calibration
