#include "estimation/mosaic/registration/opencv_image.h"

#include <algorithm>
#include <mutex>
#include <stdexcept>

#include <opencv2/imgproc.hpp>

namespace hil::estimation::mosaic {

cv::Mat view_of(const Image& image) {
  static std::once_flag serial;
  std::call_once(serial, [] { cv::setNumThreads(0); });
  if (image.width < 1 || image.height < 1 || (image.channels != 1 && image.channels != 3) ||
      image.pixels.size() != static_cast<std::size_t>(image.width) * image.height * image.channels) {
    throw std::invalid_argument("an image needs one or three channels, and pixels that fill it");
  }
  return cv::Mat(image.pixels, false).reshape(image.channels, image.height);
}

cv::Mat blurred(const cv::Mat& picture, double sigma_px) {
  // Three boxes of side 2 sigma have that variance.
  const int side = 2 * static_cast<int>(sigma_px) + 1;
  cv::Mat result = picture.clone();
  for (int pass = 0; pass < 3; ++pass) cv::blur(result, result, {side, side}, {-1, -1}, cv::BORDER_REFLECT);
  return result;
}

float quantile_of(const cv::Mat& picture, double share) {
  std::vector<float> values = picture.clone().reshape(1, 1);
  const auto wanted = values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, wanted);
  return *wanted;
}

}  // namespace hil::estimation::mosaic
