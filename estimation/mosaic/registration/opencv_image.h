#pragma once

#include <opencv2/core.hpp>

#include "estimation/camera/image.h"

// Only sources of estimation/mosaic use this.
namespace hil::estimation::mosaic {

/// Shares the image's pixels, which must not be changed through it. Also keeps OpenCV from starting threads.
/// Throws std::invalid_argument unless they fill an image of one or three channels.
cv::Mat view_of(const Image& image);

/// Close to a Gaussian blur, at a cost that does not depend on `sigma_px`.
cv::Mat blurred(const cv::Mat& picture, double sigma_px);

/// The value that this share of a one-channel float picture lies below.
float quantile_of(const cv::Mat& picture, double share);

}  // namespace hil::estimation::mosaic
