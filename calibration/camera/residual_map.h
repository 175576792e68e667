#pragma once

#include <vector>

#include "calibration/camera/camera.h"

// How the residuals of a fit lie over the picture, which is cut into 8 x 6 cells.

namespace hil::calibration {

/// Warns where the model does not fit the lens, or the points leave much of the picture out. `other_model_px` is the
/// RMS error of the model that was not chosen, and `suspects` are what else may have left a pattern in the errors.
void judge_lens(const estimation::Intrinsics& lens, const std::vector<PixelResidual>& residuals, double other_model_px,
                std::string_view suspects, std::vector<std::string>& warnings);

/// The coverage, the errors, and their outward part against the radius.
void draw_residuals(Page& page, const estimation::Intrinsics& lens, const std::vector<PixelResidual>& residuals);

}  // namespace hil::calibration
