#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "calibration/camera/pattern.h"
#include "calibration/result.h"
#include "estimation/camera/camera_model.h"

namespace hil::calibration {

struct PatternView {
  std::string name;
  PatternPoints points;  ///< Empty where the pattern was not found.
};

struct CameraOptions {
  estimation::Intrinsics::Lens model = estimation::Intrinsics::Lens::pinhole;
  int width_px = 0;
  int height_px = 0;
  double pitch_m = std::nan("");  ///< Between neighbouring points. It gives the views' ranges and nothing else.
};

/// A point in the picture, and by how much the fit misses it.
struct PixelResidual {
  Eigen::Vector2d pixel;
  Eigen::Vector2d error_px;
};

struct CameraResult {
  struct View {
    enum class Use { used, poor, left_out, no_pattern };

    std::string name;
    Use use = Use::no_pattern;
    double rms_px = 0.0;
    double range_m = 0.0;
    double tilt_rad = 0.0;
  };

  Calibration calibration;
  estimation::Intrinsics lens;
  std::vector<View> views;  ///< One for each that was given.
  std::size_t views_used = 0;
  std::vector<PixelResidual> residuals;
};

/// Throws an UndeterminedError where fewer than three views show the pattern, or the model cannot hold them at all.
CameraResult calibrate_camera(const std::vector<PatternView>& views, const CameraOptions& options);

std::string_view to_text(CameraResult::View::Use use);
void illustrate(Page& page, const CameraResult& result);

}  // namespace hil::calibration
