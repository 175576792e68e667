#pragma once

#include <vector>

#include "calibration/camera/camera.h"

// How the residuals of a fit lie over the picture, which is cut into 8 x 6 cells.

namespace hil::calibration {

/// In the words of the routine that gathered the points.
struct LensAdvice {
  std::string_view suspects;  ///< What, beside the model, may leave a pattern in the errors.
  std::string_view to_cover;  ///< How to get points at the picture's edges.
};

/// Warns where the model does not fit the lens, or the points leave much of the picture out. `other_model_px` is the
/// RMS error of the model that was not chosen.
void judge_lens(const estimation::Intrinsics& lens, const std::vector<PixelResidual>& residuals, double other_model_px,
                const LensAdvice& advice, std::vector<std::string>& warnings);

/// The coverage, the errors, and their outward part against the radius.
void draw_residuals(Page& page, const estimation::Intrinsics& lens, const std::vector<PixelResidual>& residuals);

}  // namespace hil::calibration
